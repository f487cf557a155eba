#pragma once

#include <latincut/driver/snapshot.h>
#include <latincut/input/parameter_file.h>
#include <latincut/output/results/table.h>

namespace latincut
{
constexpr const char *checkpoint_name = "checkpoint.bin";
/// What a run needs to go on after a load step. doc/output.md gives the file's layout.
struct Checkpoint
{
  /// The results so far, as Results::progress() gives them; the same on all ranks.
  Json progress;
  /// The cells that adaptive cycles have halved, by their keys: any share of them when it is
  /// written, and all of them, sorted, when it is read.
  std::vector<std::uint64_t> refined_cells;
  Snapshot snapshot;
};

/// Collective. `fingerprint` is ParameterFile::fingerprint().
void write_checkpoint(const std::filesystem::path &file, const Checkpoint &checkpoint,
                      const std::vector<std::string> &fingerprint);

/// Collective. Gives nothing if there is no such file. Throws an InputError with the reason if it
/// is damaged, of an unknown format, or from another problem.
std::optional<Checkpoint> read_checkpoint(const std::filesystem::path &file,
                                          const std::vector<std::string> &fingerprint);
} // namespace latincut
