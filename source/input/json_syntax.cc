#include <latincut/input/syntax.h>

#include <latincut/base/error.h>
#include <latincut/input/limits.h>
#include <latincut/input/section_content.h>
#include <latincut/input/text_tools.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <sstream>
#include <utility>

namespace latincut::input
{
namespace
{
/// A JSON value that, unlike nlohmann's, keeps its line and any repeated names.
struct JsonNode
{
  enum class Kind
  {
    scalar,
    array,
    object
  };

  Kind kind = Kind::scalar;
  std::string name;
  std::size_t line = 1;
  std::string text;
  std::vector<JsonNode> members;
};

class JsonReader : public nlohmann::json::json_sax_t
{
public:
  JsonReader(const std::string &text, const std::string &file)
      : source(text), file(file), stream(text), open(1)
  {
    nlohmann::json::sax_parse(stream, this, nlohmann::json::input_format_t::json, /*strict=*/true,
                              /*ignore_comments=*/true);
  }

  const JsonNode &root() const { return open.front().members.front(); }

  /// Whether every name has only the characters that deal.II's mangling leaves.
  bool looks_mangled() const { return mangled; }

  bool null() override { return add(""); }
  bool boolean(const bool value) override { return add(value ? "true" : "false"); }
  bool number_integer(const number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(const number_unsigned_t value) override
  {
    return add(std::to_string(value));
  }
  // The text that comes with the number has the locale's decimal sign.
  bool number_float(const number_float_t value, const string_t & /*text*/) override
  {
    return add(nlohmann::json(value).dump());
  }
  bool string(string_t &value) override { return add(value); }
  bool binary(binary_t & /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return start(JsonNode::Kind::object); }
  bool start_array(std::size_t /*size*/) override { return start(JsonNode::Kind::array); }
  bool end_object() override { return finish(); }
  bool end_array() override { return finish(); }

  bool key(string_t &value) override
  {
    name = value;
    update_line();
    mangled = mangled && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789"
                                                "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == std::string::npos;
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string & /*token*/,
                   const nlohmann::json::exception &error) override
  {
    update_line();
    // Without the library's error number and position, and without its copy of the text.
    std::string cause = error.what();
    cause = cause.substr(0, cause.find("; last read"));
    cause.erase(0, cause.find("] ") + 2);
    if (const std::size_t dash = cause.find(" - "); dash != std::string::npos)
      cause.erase(0, dash + 3);
    constexpr std::size_t longest = 200;
    throw InputError(line_place(file, line) +
                     ": this is not valid JSON: " + cause.substr(0, longest) +
                     ". Check the commas, quotes and braces; the decimal sign is a point.");
  }

private:
  void update_line()
  {
    const std::ptrdiff_t position = stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    // The last character read belongs to the token, even if it ends a line.
    for (; counted + 1 < position; ++counted)
      line += source[counted] == '\n' ? 1 : 0;
  }

  JsonNode next_node(const JsonNode::Kind kind, const std::string &text)
  {
    if (++node_count > limits::json_values)
      throw InputError(line_place(file, line) + ": the file has more values than the limit of " +
                       std::to_string(limits::json_values) + ". Is it a parameter file?");
    return {kind, std::exchange(name, ""), line, text, {}};
  }

  bool add(const std::string &text)
  {
    open.back().members.push_back(next_node(JsonNode::Kind::scalar, text));
    return true;
  }

  bool start(const JsonNode::Kind kind)
  {
    if (open.size() > limits::json_depth)
      throw InputError(line_place(file, line) + ": the nesting is deeper than the limit of " +
                       std::to_string(limits::json_depth) + ". Is this a parameter file?");
    open.push_back(next_node(kind, ""));
    return true;
  }

  bool finish()
  {
    JsonNode node = std::move(open.back());
    open.pop_back();
    open.back().members.push_back(std::move(node));
    return true;
  }

  const std::string &source;
  const std::string &file;
  std::istringstream stream;
  /// The unfinished values, after one that receives the root.
  std::vector<JsonNode> open;
  std::string name;
  std::ptrdiff_t counted = 0;
  std::size_t line = 1;
  std::size_t node_count = 0;
  bool mangled = true;
};

/// deal.II writes each byte but letters and digits as '_' and two hexadecimal digits. A name that
/// cannot have come about in this way stays as it is.
std::string demangled(const std::string &name)
{
  std::string result;
  for (std::size_t index = 0; index < name.size(); ++index)
    if (name[index] != '_')
      result += name[index];
    else
    {
      const std::string code = name.substr(index + 1, 2);
      if (code.size() < 2 || code.find_first_not_of("0123456789abcdef") != std::string::npos ||
          code < "20")
        return name;
      result += static_cast<char>(std::stoi(code, nullptr, 16));
      index += 2;
    }
  return is_utf8(result) && result == trimmed(result) ? result : name;
}

/// An array is a list, and an array of arrays a matrix.
std::string json_value(const JsonNode &node, const std::string &place)
{
  if (node.kind == JsonNode::Kind::scalar)
    return node.text;
  if (node.kind == JsonNode::Kind::array)
  {
    std::vector<std::string> items;
    items.reserve(node.members.size());
    for (const JsonNode &member : node.members)
      items.push_back(json_value(member, place));
    const bool rows = !items.empty() && node.members.front().kind == JsonNode::Kind::array;
    return joined(items, rows ? "; " : ", ");
  }
  const auto is_value = [](const JsonNode &member) { return member.name == "value"; };
  if (std::count_if(node.members.begin(), node.members.end(), is_value) != 1)
    throw InputError(place + ": an object that stands for a key needs exactly one \"value\".");
  return json_value(*std::find_if(node.members.begin(), node.members.end(), is_value), place);
}

void fill_from_json(const JsonNode &object, const std::string &file, const bool mangled,
                    Section::Content &section)
{
  const DeclaredSection &declared = section.declared();
  for (const JsonNode &member : object.members)
  {
    const std::string origin = line_place(file, member.line);
    const std::string plain = demangled(member.name);
    // The placeholder of --print-parameters, which JSON cannot put in a comment.
    if (plain == "<name>")
      continue;
    const Key *const key = declared.find_key(plain);
    const DeclaredSection *const subsection = declared.find_subsection(plain);

    // An object is a subsection, unless it is a key in the form {"value": ...}.
    const bool is_key =
        member.kind != JsonNode::Kind::object || (key != nullptr && subsection == nullptr) ||
        std::any_of(member.members.begin(), member.members.end(),
                    [](const JsonNode &part)
                    { return part.name == "value" && part.kind != JsonNode::Kind::object; });

    // In a file written by hand, "part_21" and "E_22" mean just that.
    const bool chosen = is_key ? key != nullptr && key->name == "*"
                               : subsection != nullptr && subsection->name() == "*";
    const bool literal = chosen && (!mangled || (is_key && !is_identifier(plain)));
    const std::string &name = literal ? member.name : plain;

    if (is_key)
      section.set(name, json_value(member, origin + ": " + section.path(name)), origin);
    else
      fill_from_json(member, file, mangled, *section.open(name, origin));
  }
}
} // namespace

void parse_json(const std::string &text, const std::string &file, Section::Content &top)
{
  const JsonReader reader(text, file);
  if (reader.root().kind != JsonNode::Kind::object)
    throw InputError(line_place(file, 1) + ": a JSON parameter file is one object, in { }.");
  fill_from_json(reader.root(), file, reader.looks_mangled(), top);
}
} // namespace latincut::input
