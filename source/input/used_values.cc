#include <latincut/input/used_values.h>

#include <latincut/input/section_content.h>
#include <latincut/input/syntax.h>
#include <latincut/input/text_file.h>
#include <latincut/input/text_tools.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <fstream>
#include <set>

namespace latincut::input
{
namespace
{
/// In the order of the reference, and those that the user named in the file's order.
std::vector<const Section::Content *> ordered_subsections(const Section::Content &section)
{
  std::vector<const Section::Content *> result;
  for (const DeclaredSection *declared : section.declared().subsections())
    for (const std::shared_ptr<Section::Content> &child : section.subsections())
      if (&child->declared() == declared)
        result.push_back(child.get());
  return result;
}

/// What is no regular file has no lasting content, and is given by its name.
std::string file_checksum(const std::filesystem::path &file)
{
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error))
    return file.string();
  std::ifstream stream(file, std::ios::binary);
  boost::crc_32_type checksum;
  std::size_t size = 0;
  for (std::vector<char> block(mebibyte / 16); stream;)
  {
    stream.read(block.data(), static_cast<std::streamsize>(block.size()));
    const auto count = static_cast<std::size_t>(stream.gcount());
    checksum.process_bytes(block.data(), count);
    size += count;
  }
  return "crc32:" + std::to_string(checksum.checksum()) + ",bytes:" + std::to_string(size);
}

/// A folder of slices is given by its files.
std::string content_checksum(const std::filesystem::path &path)
{
  std::error_code error;
  if (!std::filesystem::is_directory(path, error))
    return file_checksum(path);
  std::set<std::filesystem::path> files;
  for (const auto &entry : std::filesystem::directory_iterator(path, error))
    if (entry.is_regular_file(error) && entry.path().filename().string()[0] != '.')
      files.insert(entry.path());
  boost::crc_32_type checksum;
  for (const std::filesystem::path &file : files)
  {
    const std::string own = file.filename().string() + file_checksum(file);
    checksum.process_bytes(own.data(), own.size());
  }
  return "crc32:" + std::to_string(checksum.checksum()) + ",files:" + std::to_string(files.size());
}

std::string without_blanks(const std::string &typed)
{
  std::string value = plain_characters(typed);
  value.erase(std::remove(value.begin(), value.end(), ' '), value.end());
  return value;
}

/// A vector's default is given for one component.
bool is_default(const std::string &value, const std::string &default_value)
{
  const std::string pair = default_value + ',' + default_value;
  return value == default_value || value == pair || value == pair + ',' + default_value;
}
} // namespace

std::string used_values(const Section::Content &section, const std::string &indent)
{
  std::string text;
  for (const Setting *setting : section.used_settings())
    text += prm_line(indent, "set " + setting->key + " = " +
                                 (setting->file.empty() ? setting->value : setting->file.string()));
  for (const Section::Content *child : ordered_subsections(section))
  {
    const std::string inside = used_values(*child, indent + "  ");
    if (inside.empty() && child->declared().name() != "*")
      continue;
    if (indent.empty() && !text.empty())
      text += '\n';
    text += prm_line(indent, "subsection " + child->name());
    text += inside;
    text += prm_line(indent, "end");
  }
  return text;
}

std::vector<std::string> fingerprint(const Section::Content &section)
{
  std::vector<std::string> lines;
  for (const Setting *setting : section.used_settings())
  {
    const std::string value =
        setting->file.empty() ? without_blanks(setting->value) : content_checksum(setting->file);
    if (!is_default(value, without_blanks(section.declared_key(setting->key).default_value)))
      lines.push_back(section.path(setting->key) + " = " + value);
  }
  for (const Section::Content *child : ordered_subsections(section))
    for (std::string &line : fingerprint(*child))
      lines.push_back(std::move(line));
  return lines;
}
} // namespace latincut::input
