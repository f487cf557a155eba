#pragma once

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

namespace latincut
{
using dealii::BoundingBox;
using dealii::Point;
using dealii::Tensor;
} // namespace latincut
