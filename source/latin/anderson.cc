#include <latincut/base/mpi.h>
#include <latincut/base/threads.h>
#include <latincut/latin/anderson.h>

#include <deal.II/lac/full_matrix.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace latincut
{
namespace
{
constexpr std::size_t anderson_grain = 4096;

/// Sets `difference` to current - last and `last` to current.
template <typename Current>
void advance(std::vector<float> &difference, Vector &last, const Current &current)
{
  difference.resize(last.size());
  parallel_for(last.size(), anderson_grain,
               [&](const std::size_t index)
               {
                 const double value = current(index);
                 difference[index] = static_cast<float>(value - last[index]);
                 last[index] = value;
               });
}
} // namespace

Anderson::Anderson(const Vector &scales, const std::size_t displacement_size)
    : scales(scales), last_z(scales.size()), last_displacement(displacement_size),
      last_residual(scales.size())
{
  constexpr double most_bytes = 1e9;
  const double bytes =
      sizeof(float) * mpi::sum(static_cast<double>(2 * scales.size() + displacement_size));
  depth = static_cast<std::size_t>(
      std::clamp(most_bytes / bytes, 8., getenv("AD") ? atof(getenv("AD")) : 20.));
}

void Anderson::add(const Vector &z, const Vector &displacement, const Vector &residual)
{
  Difference newest;
  if (differences.size() == depth)
  {
    newest = std::move(differences.back());
    differences.pop_back();
  }
  advance(newest.z, last_z, [&](const std::size_t index) { return z[index]; });
  advance(newest.displacement, last_displacement,
          [&](const std::size_t index) { return displacement[index]; });
  advance(newest.residual, last_residual,
          [&](const std::size_t index) { return scales[index] * residual[index]; });
  if (!std::exchange(started, true))
    return;
  differences.push_front(std::move(newest));

  const std::size_t count = differences.size();
  std::vector<std::vector<double>> sums((scales.size() + anderson_grain - 1) / anderson_grain);
  parallel_ranges(scales.size(), anderson_grain,
                  [&](const std::size_t begin, const std::size_t end)
                  {
                    std::vector<double> &sum = sums[begin / anderson_grain];
                    const auto product = [](const double first, const double second)
                    { return first * second; };
                    const auto dots_with = [&](const auto *vector)
                    {
                      for (const Difference &other : differences)
                        sum.push_back(std::transform_reduce(vector + begin, vector + end,
                                                            other.residual.data() + begin, 0.,
                                                            std::plus<>(), product));
                    };
                    dots_with(differences.front().residual.data());
                    dots_with(last_residual.data());
                  });
  std::vector<double> total(2 * count);
  for (const std::vector<double> &sum : sums)
    std::transform(sum.begin(), sum.end(), total.begin(), total.begin(), std::plus<>());
  mpi::sum(total);
  differences.front().products.assign(total.data(), total.data() + count);
  projections.assign(total.data() + count, total.data() + 2 * count);
}

bool Anderson::combine(Vector &z, Vector &displacement) const
{
  const std::size_t count = differences.size();
  if (count == 0)
    return false;
  // The normal equations, scaled to a unit diagonal and slightly regularised.
  std::vector<double> factors;
  for (const Difference &difference : differences)
    factors.push_back(difference.products[0] > 0 ? 1 / std::sqrt(difference.products[0]) : 0);
  dealii::FullMatrix<double> inverse(count);
  for (std::size_t row = 0; row < count; ++row)
  {
    inverse(row, row) = 1 + 1e-10;
    for (std::size_t column = row + 1; column < count; ++column)
      inverse(row, column) = inverse(column, row) =
          factors[row] * factors[column] * differences[row].products[column - row];
  }
  inverse.gauss_jordan();
  std::vector<double> weights(count);
  for (std::size_t row = 0; row < count; ++row)
    for (std::size_t column = 0; column < count; ++column)
      weights[row] += factors[row] * inverse(row, column) * factors[column] * projections[column];

  const auto subtract = [&](Vector &target, std::vector<float> Difference::*member)
  {
    parallel_ranges(target.size(), anderson_grain,
                    [&](const std::size_t begin, const std::size_t end)
                    {
                      for (std::size_t age = 0; age < count; ++age)
                      {
                        const float *source = (differences[age].*member).data();
                        const double weight = weights[age];
                        for (std::size_t index = begin; index < end; ++index)
                          target[index] -= weight * source[index];
                      }
                    });
  };
  subtract(z, &Difference::z);
  subtract(displacement, &Difference::displacement);
  return true;
}

void Anderson::last(Vector &z, Vector &displacement) const
{
  z = last_z;
  displacement = last_displacement;
}

void Anderson::restart()
{
  differences.clear();
}
} // namespace latincut
