#pragma once

#include "tests.h"

#include <latincut/geometry/sources/read_level_sets.h>
#include <latincut/input/parameter_file.h>

#include <filesystem>
#include <random>

namespace latincut::tests
{
using Keys = std::vector<std::string>;

inline void write_file(const std::string &name, const std::string &bytes)
{
  std::ofstream(name, std::ios::binary) << bytes;
}

/// Writes the first `share` of a file's bytes to a new file, whose name it returns.
inline std::string cut_short(const std::string &name, const double share)
{
  std::string copy = "short_" + name;
  std::filesystem::copy_file(name, copy, std::filesystem::copy_options::overwrite_existing);
  const auto size = static_cast<double>(std::filesystem::file_size(name));
  std::filesystem::resize_file(copy, static_cast<std::uintmax_t>(share * size));
  return copy;
}

/// Reads level sets for a mesh's box, and compares them with the truth at seeded points.
template <int dim>
class Sampler
{
public:
  using Truth = std::function<double(const Point<dim> &)>;

  Sampler(const Point<dim> &lower, const Point<dim> &upper) : box(std::make_pair(lower, upper)) {}

  /// One level set for each list of "Key = value".
  std::vector<std::shared_ptr<const LevelSet<dim>>> read_all(const std::vector<Keys> &level_sets)
  {
    std::string text = "set Dimension = " + std::to_string(dim) + "\nsubsection Level sets\n";
    for (std::size_t index = 0; index < level_sets.size(); ++index)
    {
      text += "subsection part" + std::to_string(index) + "\n";
      for (const std::string &key : level_sets[index])
        text += "set " + key + "\n";
      text += "end\n";
    }
    warnings.clear();
    return read_level_sets<dim>(
        ParameterFile::from_text(text + "end\n").top().subsection("Level sets"), box, warnings);
  }

  std::shared_ptr<const LevelSet<dim>> read(const Keys &keys) { return read_all({keys})[0]; }

  /// Random points, and the nodes of a grid, which meet edges and faces exactly.
  std::vector<Point<dim>> points() const
  {
    std::seed_seq seed{1};
    std::mt19937 generator(seed);
    std::uniform_real_distribution<double> uniform;
    std::vector<Point<dim>> all;
    for (unsigned int index = 0; index < 17 * 17 * 17; ++index)
    {
      Point<dim> random;
      Point<dim> node;
      for (unsigned int axis = 0, rest = index; axis < dim; ++axis, rest /= 17)
      {
        random[axis] = uniform(generator);
        node[axis] = (rest % 17) / 16.;
      }
      all.insert(all.end(), {box.unit_to_real(random), box.unit_to_real(node)});
    }
    return all;
  }

  void check_values(const std::string &what, const Keys &keys, const Truth &truth,
                    const double tolerance = 1e-12)
  {
    const auto level_set = read(keys);
    double worst = 0;
    for (const Point<dim> &point : points())
      if (const double error = std::abs(level_set->value(point) - truth(point)); !(error <= worst))
        worst = std::isnan(error) ? HUGE_VAL : error;
    check_near(what, worst, 0, tolerance);
  }

  /// Wherever the truth is farther from 0 than `margin`.
  void check_signs(const std::string &what, const Keys &keys, const Truth &truth,
                   const double margin = 1e-5)
  {
    const auto level_set = read(keys);
    unsigned int n_wrong = 0;
    for (const Point<dim> &point : points())
      if (std::abs(truth(point)) > margin && !(level_set->value(point) * truth(point) > 0))
        ++n_wrong;
    check_near(what, n_wrong, 0, 0);
  }

  void check_refusal(const std::string &what, const Keys &keys, const Keys &words)
  {
    check_refused(
        what, [&] { read(keys); }, words);
  }

  void check_warnings(const std::string &what, const Keys &words) const
  {
    bool all = warnings.size() == words.size();
    for (std::size_t index = 0; all && index < words.size(); ++index)
      all = warnings[index].find(words[index]) != std::string::npos;
    check(what, all, warnings.empty() ? "no warning" : warnings[0]);
  }

private:
  BoundingBox<dim> box;
  std::vector<std::string> warnings;
};
} // namespace latincut::tests
