#pragma once

#include <functional>

namespace latincut
{
/// Runs `action`, which uses VTK's readers, without letting VTK print. The first error that VTK
/// reports becomes a FileError. Only in builds with VTK.
void run_vtk_quietly(const std::function<void()> &action);
} // namespace latincut
