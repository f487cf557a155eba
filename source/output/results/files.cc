#include <latincut/base/error.h>
#include <latincut/base/mpi.h>
#include <latincut/output/results/files.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <optional>
#include <regex>
#include <system_error>

namespace latincut
{
namespace
{
namespace fs = std::filesystem;

std::vector<fs::path> entries_of(const fs::path &folder)
{
  return {fs::directory_iterator(folder), fs::directory_iterator()};
}

/// The groups are 2: what describes the last finished step, 3: a step's number, 4: half written.
const std::regex &result_names()
{
  static const std::regex names(
      R"(((?:summary|check)(?:\.previous)?\.json|parameters\.prm|log\.txt|report\.html|)"
      R"((checkpoint\.bin|interfaces\.csv)|(?:iterations|steps|study|study_iterations)\.csv|)"
      R"((?:solution|interfaces|geometry|contacts)(?:\.pvd|-(\d{4,9})(?:\.\d{4,}\.vtu|\.p?vtu|\.vtm)))(\.partial)?)");
  return names;
}

void remove_own_files(const fs::path &folder, const unsigned int kept_steps,
                      const std::string &prefix = "")
{
  for (const fs::path &file : entries_of(folder))
  {
    const std::string name = file.filename().string();
    std::smatch match;
    if (!std::regex_match(name, match, result_names()) || name.rfind(prefix, 0) != 0 ||
        fs::is_directory(file))
      continue;
    const bool kept =
        kept_steps > 0 && !match[4].matched &&
        (match[2].matched || (match[3].matched && std::stoul(match[3]) <= kept_steps));
    if (!kept)
      fs::remove(file);
  }
}

bool is_study_run_folder(const fs::path &path)
{
  return std::regex_match(path.filename().string(), std::regex(R"(study-run-\d+)")) &&
         fs::is_directory(fs::symlink_status(path));
}

/// What cannot be renamed lies in a folder that the run will refuse in any case.
void set_aside_own_file(const fs::path &folder, const std::string &stem)
{
  constexpr std::string_view own_start = "{\n  \"format\": ";
  const fs::path file = folder / (stem + ".json");
  std::error_code ignored;
  std::string start(own_start.size(), ' ');
  if (fs::is_regular_file(file, ignored) &&
      std::ifstream(file).read(start.data(), static_cast<std::streamsize>(start.size())) &&
      start == own_start)
    fs::rename(file, folder / (stem + ".previous.json"), ignored);
}

/// A file that gets its name only when it is complete. Failures are kept for finish().
class PartialFile
{
public:
  explicit PartialFile(const fs::path &file)
      : file(file), partial(file.string() + ".partial"),
        descriptor(open(partial.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666))
  {
    note(descriptor >= 0);
  }

  void append(std::string_view rest)
  {
    while (error == 0 && !rest.empty())
    {
      const ssize_t written = write(descriptor, rest.data(), rest.size());
      note(written >= 0 || errno == EINTR);
      rest.remove_prefix(std::max<ssize_t>(written, 0));
    }
  }

  void finish(const bool durable)
  {
    if (descriptor >= 0)
    {
      note(!durable || fdatasync(descriptor) == 0);
      note(close(descriptor) == 0);
    }
    note(error != 0 || rename(partial.c_str(), file.c_str()) == 0);
    if (error == 0)
      return;
    unlink(partial.c_str());
    throw SystemError("cannot write " + file.string() + ": " +
                      std::generic_category().message(error));
  }

private:
  void note(const bool succeeded) { error = error == 0 && !succeeded ? errno : error; }

  fs::path file;
  std::string partial;
  int descriptor;
  int error = 0;
};
} // namespace

void write_file(const fs::path &file, const std::vector<std::string_view> &content)
{
  PartialFile partial(file);
  for (const std::string_view bytes : content)
    partial.append(bytes);
  partial.finish(false);
}

void write_shared_file(const fs::path &file, const std::vector<std::string_view> &sections)
{
  std::optional<PartialFile> partial;
  if (mpi::rank() == 0)
    partial.emplace(file);
  for (const std::string_view bytes : sections)
  {
    if (partial)
      partial->append(bytes);
    for (unsigned int sender = 1; sender < mpi::size(); ++sender)
    {
      const std::vector<char> received =
          mpi::gather(mpi::rank() == sender ? std::vector<char>(bytes.begin(), bytes.end())
                                            : std::vector<char>());
      if (partial)
        partial->append({received.data(), received.size()});
    }
  }
  mpi::on_root([&] { partial->finish(true); });
}

void write_file_on_root(const fs::path &file, const std::string &content)
{
  mpi::on_root([&] { write_file(file, {content}); });
}

void prepare_folder(const fs::path &folder)
{
  mpi::on_root(
      [&]
      {
        std::error_code error;
        fs::create_directories(folder, error);
        std::string probe = (folder / ".latincut-XXXXXX").string();
        if (const int descriptor = error ? -1 : mkstemp(probe.data()); descriptor >= 0)
        {
          close(descriptor);
          unlink(probe.c_str());
          return;
        }
        error = error ? error : std::error_code(errno, std::generic_category());
        const std::string message = "cannot write in the output folder " + folder.string() + ": " +
                                    error.message() + "; choose another with --output";
        if (error == std::errc::no_space_on_device)
          throw SystemError(message);
        throw InputError(message);
      });
}

bool is_result_file(const fs::path &file, const fs::path &folder)
{
  std::error_code ignored;
  const fs::path name = fs::canonical(file, ignored).filename();
  return std::regex_match(name.string(), result_names()) &&
         fs::equivalent(file, folder / name, ignored);
}

void remove_old_results(const fs::path &folder, const unsigned int kept_steps)
{
  mpi::on_root([&] { remove_own_files(folder, kept_steps); });
}

void set_aside_summary(const fs::path &folder, const std::string &stem)
{
  mpi::on_root(
      [&]
      {
        set_aside_own_file(folder, stem);
        std::error_code ignored;
        for (const fs::path &run : fs::directory_iterator(folder, ignored))
          if (is_study_run_folder(run))
            set_aside_own_file(run, stem);
      });
}

void remove_old_study(const fs::path &folder)
{
  mpi::on_root(
      [&]
      {
        for (const fs::path &run : entries_of(folder))
          if (is_study_run_folder(run))
          {
            remove_own_files(run, 0);
            if (fs::is_empty(run))
              fs::remove(run);
          }
      });
}

void remove_old_check(const fs::path &folder)
{
  mpi::on_root(
      [&]
      {
        for (const char *prefix : {"check.", "geometry", "contacts"})
          remove_own_files(folder, 0, prefix);
      });
}

fs::path study_run_folder(const fs::path &folder, const std::size_t run)
{
  return folder / ("study-run-" + std::to_string(run));
}
} // namespace latincut
