#include <latincut/input/syntax.h>

#include <latincut/base/error.h>
#include <latincut/input/section_content.h>
#include <latincut/input/text_file.h>
#include <latincut/input/text_tools.h>

namespace latincut::input
{
void apply_override(const std::string &text, Section::Content &top)
{
  const std::string decoded = decode_text(text, "--set");
  const std::string origin = "--set " + in_quotes(decoded);
  const std::size_t equals = decoded.find('=');
  if (equals == std::string::npos)
    throw InputError(origin + ": '=' is missing. Write --set 'Section/Subsection/Key=value'.");
  const std::string value = trimmed(decoded.substr(equals + 1));
  std::vector<std::string> path = split(decoded.substr(0, equals), "/");
  const std::string key = path.back();
  path.pop_back();

  Section::Content *section = &top;
  for (const std::string &name : path)
  {
    const bool is_new = !section->find_subsection(name);
    section = section->open(name, origin).get();
    if (is_new && value.empty() && section->declared().name() == "*")
      throw InputError(origin + ": there is no subsection " + in_quotes(section->path()) +
                       " in which to unset a key. Check its name.");
  }
  section->replace(key, value, origin);
}
} // namespace latincut::input
