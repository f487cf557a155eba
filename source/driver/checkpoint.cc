#include <latincut/base/error.h>
#include <latincut/driver/checkpoint.h>
#include <latincut/output/files.h>

#include <zlib.h>

#include <cstring>
#include <fstream>

namespace latincut
{
namespace
{
constexpr std::uint32_t checkpoint_format = 1;
constexpr std::string_view checkpoint_mark = "latincut restart";

struct CheckpointHeader
{
  char mark[16];
  std::uint32_t format;
  /// The CRC-32 of all that follows the header.
  std::uint32_t checksum;
  std::uint64_t text_bytes;
  std::uint64_t n_cells;
  std::uint64_t n_points;
};
static_assert(sizeof(CheckpointHeader) == 48 && sizeof(PointState) == 184,
              "A change of these layouts needs a new format and a reader for the old one.");

template <typename T>
std::string_view bytes_of(const T *data, const std::size_t count)
{
  return {reinterpret_cast<const char *>(data), count * sizeof(T)};
}

std::uint32_t checksum_of(const std::vector<std::string_view> &content)
{
  uLong sum = 0;
  for (const std::string_view bytes : content)
    sum = bytes.empty() ? sum
                        : crc32_z(sum, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
  return sum;
}

/// The keys that define the problem, by name. How far it is run, how exactly it is solved and what
/// is written may change.
Json defining_keys(const std::vector<std::string> &fingerprint)
{
  Json keys = Json::object();
  for (const std::string &line : fingerprint)
  {
    const auto starts_with = [&line](const char *start) { return line.rfind(start, 0) == 0; };
    const bool free = starts_with("Loading/") || starts_with("Output/") || starts_with("Study/") ||
                      (starts_with("Solver/") && !starts_with("Solver/Search direction"));
    if (const std::size_t split = line.find(" = "); !free)
      keys[line.substr(0, split)] = line.substr(split + 3);
  }
  return keys;
}

/// Names the first difference, if there is one.
std::string difference(const Json &stored, const Json &current)
{
  for (const Json *keys : {&stored, &current})
    for (const auto &entry : keys->items())
    {
      const auto shown = [&entry](const Json &from)
      {
        return from.contains(entry.key()) ? "'" + from[entry.key()].get<std::string>() + "'"
                                          : "not set";
      };
      if (shown(stored) != shown(current))
        return entry.key() + " was " + shown(stored) + " and is now " + shown(current);
    }
  return "";
}

/// Reads the whole file on one rank. Returns its JSON text.
std::string load(const std::filesystem::path &file, Checkpoint &checkpoint)
{
  const auto refuse = [&file](const std::string &reason)
  {
    throw InputError("cannot resume from the checkpoint " + file.string() + ": " + reason +
                     ". It is left as it is; run without --resume to start again");
  };
  std::ifstream stream(file, std::ios::binary);
  if (!stream || !std::filesystem::is_regular_file(file))
    refuse("it cannot be read");
  CheckpointHeader header{};
  if (!stream.read(reinterpret_cast<char *>(&header), sizeof(header)) ||
      bytes_of(header.mark, sizeof(header.mark)) != checkpoint_mark)
    refuse("it is damaged, or not a checkpoint of latincut");
  if (header.format != checkpoint_format)
    refuse(text("it is damaged, or from a newer version: its format is ", header.format,
                ", and this version reads format ", checkpoint_format));
  const std::uintmax_t size = std::filesystem::file_size(file);
  if (std::max({header.text_bytes, header.n_cells, header.n_points}) > size ||
      sizeof(header) + header.text_bytes + header.n_cells * sizeof(std::uint64_t) +
              header.n_points * sizeof(PointState) !=
          size)
    refuse("it is damaged: it is truncated, or longer than its header says");

  std::string json(header.text_bytes, ' ');
  checkpoint.refined_cells.resize(header.n_cells);
  checkpoint.snapshot.points.resize(header.n_points);
  const std::vector<std::string_view> content = {
      json, bytes_of(checkpoint.refined_cells.data(), header.n_cells),
      bytes_of(checkpoint.snapshot.points.data(), header.n_points)};
  for (const std::string_view bytes : content)
    stream.read(const_cast<char *>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
  if (!stream || checksum_of(content) != header.checksum)
    refuse("it is damaged: its checksum is wrong");
  return json;
}
} // namespace

void write_checkpoint(const std::filesystem::path &file, Checkpoint checkpoint,
                      const std::vector<std::string> &fingerprint)
{
  const Snapshot &snapshot = checkpoint.snapshot;
  const std::vector<std::uint64_t> cells = mpi::gather(std::move(checkpoint.refined_cells));
  const std::vector<PointState> points = mpi::gather(std::move(checkpoint.snapshot.points));
  mpi::on_root(
      [&]
      {
        const std::string json = json_text({{"problem", defining_keys(fingerprint)},
                                            {"progress", checkpoint.progress},
                                            {"smallest_cell", snapshot.smallest_cell},
                                            {"largest_cell", snapshot.largest_cell},
                                            {"largest_norm", snapshot.largest_norm}},
                                           -1);
        std::vector<std::string_view> content = {json, bytes_of(cells.data(), cells.size()),
                                                 bytes_of(points.data(), points.size())};
        CheckpointHeader header{{},          checkpoint_format, checksum_of(content),
                                json.size(), cells.size(),      points.size()};
        checkpoint_mark.copy(header.mark, sizeof(header.mark));
        content.insert(content.begin(), bytes_of(&header, 1));
        write_file(file, content, true);
      });
}

std::optional<Checkpoint> read_checkpoint(const std::filesystem::path &file,
                                          const std::vector<std::string> &fingerprint)
{
  Checkpoint checkpoint{};
  std::string json;
  mpi::on_root([&] { json = std::filesystem::exists(file) ? load(file, checkpoint) : ""; });
  json = mpi::broadcast(json);
  if (json.empty())
    return std::nullopt;
  const Json stored = Json::parse(json);
  if (const std::string change =
          difference(stored["problem"], Json::parse(json_text(defining_keys(fingerprint))));
      !change.empty())
    throw InputError("cannot resume from the checkpoint " + file.string() +
                     ", which is from another problem: " + change +
                     ". It is left as it is; undo the change, or run without --resume");
  checkpoint.progress = stored["progress"];
  checkpoint.refined_cells = mpi::all_gather_unique(checkpoint.refined_cells);
  checkpoint.snapshot.smallest_cell = stored["smallest_cell"];
  checkpoint.snapshot.largest_cell = stored["largest_cell"];
  checkpoint.snapshot.largest_norm = stored["largest_norm"];
  return checkpoint;
}
} // namespace latincut
