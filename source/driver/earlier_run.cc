#include <latincut/base/error.h>
#include <latincut/base/mpi.h>
#include <latincut/driver/earlier_run.h>
#include <latincut/input/limits.h>
#include <latincut/input/spelling.h>
#include <latincut/input/text_file.h>
#include <latincut/input/text_tools.h>

#include <regex>

namespace latincut
{
namespace
{
/// Empty if there is no such file, or if it cannot be read.
std::string text_if_readable(const std::filesystem::path &file, const std::size_t size_limit)
{
  try
  {
    std::error_code ignored;
    return std::filesystem::is_regular_file(file, ignored) ? read_text_file(file, size_limit) : "";
  }
  catch (const InputError &)
  {
    return "";
  }
}
} // namespace

std::filesystem::path presumed_folder(const CommandLine &command)
{
  if (command.output)
    return *command.output;
  // No other section has a key of this name. The bounds keep the matcher's recursion shallow.
  const std::regex key(
      R"key((?:^|\n)[ \t]{0,200}set[ \t]{1,200}directory[ \t]{0,200}=([^#\n]{0,4096}))key"
      R"key(|"directory"\s{0,200}:\s{0,200}"([^"]{0,4096})")key",
      std::regex::icase);
  const std::string content = text_if_readable(command.file, input::limits::file_size);
  std::string folder;
  if (std::smatch match; std::regex_search(content, match, key))
    folder = input::trimmed(match.str(1) + match.str(2));
  for (const std::string &setting : command.overrides)
    if (const std::size_t sign = setting.find('=');
        sign != std::string::npos && same_name(setting.substr(0, sign), "Output/Directory"))
      folder = input::trimmed(setting.substr(sign + 1));
  return folder.empty() ? "output" / std::filesystem::path(command.file).stem()
                        : std::filesystem::path(folder);
}

void continue_log(const std::filesystem::path &folder, Log &log)
{
  mpi::on_root(
      [&]
      {
        constexpr std::size_t longest = 1024 * mebibyte;
        if (const std::string earlier = text_if_readable(folder / "log.txt", longest);
            !earlier.empty())
          log.note(earlier);
      });
}
} // namespace latincut
