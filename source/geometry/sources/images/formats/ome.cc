#ifdef LATINCUT_WITH_TIFF
#include "text.h"
#include "tiff_description.h"

#include <expat.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

namespace latincut::images
{
namespace
{
struct OmeElement
{
  std::map<std::string, std::string> attributes;

  std::string text(const std::string &name, const std::string &fallback = "") const
  {
    const auto found = attributes.find(name);
    return found == attributes.end() ? fallback : found->second;
  }

  std::size_t number(const std::string &name, const std::size_t fallback,
                     const std::size_t least = 0) const
  {
    const std::optional<std::size_t> value = whole_number(text(name, std::to_string(fallback)));
    if (!value || *value < least)
      throw damaged_file("its OME description has '" + text(name) + "' for " + name);
    return *value;
  }
};

struct OmeImage
{
  std::string name;
  OmeElement pixels;
  std::vector<OmeElement> channels;
  /// The elements TiffData, each with the text of its child UUID as an attribute of that name.
  std::vector<OmeElement> runs;
};

struct OmeDocument
{
  bool is_ome = false;
  std::string identifier;
  std::vector<OmeImage> images;
  /// The names of the elements that are open.
  std::vector<std::string> path;

  bool is_at(const std::vector<std::string> &names) const { return path == names; }
};

void on_ome_element(void *data, const char *name, const char **attributes)
{
  auto &document = *static_cast<OmeDocument *>(data);
  const std::string qualified = name;
  document.path.push_back(qualified.substr(qualified.find(':') + 1));
  OmeElement element;
  for (; *attributes != nullptr; attributes += 2)
    element.attributes[attributes[0]] = attributes[1];
  if (document.is_at({"OME"}))
  {
    document.is_ome = true;
    document.identifier = element.text("UUID");
  }
  else if (document.is_at({"OME", "Image"}))
    document.images.push_back({element.text("Name"), {}, {}, {}});
  else if (document.is_at({"OME", "Image", "Pixels"}))
    document.images.back().pixels = element;
  else if (document.is_at({"OME", "Image", "Pixels", "Channel"}))
    document.images.back().channels.push_back(element);
  else if (document.is_at({"OME", "Image", "Pixels", "TiffData"}))
    document.images.back().runs.push_back(element);
}

void on_ome_text(void *data, const char *text, const int length)
{
  auto &document = *static_cast<OmeDocument *>(data);
  if (document.is_at({"OME", "Image", "Pixels", "TiffData", "UUID"}))
    document.images.back().runs.back().attributes["UUID"].append(text, length);
}

OmeDocument parse_ome(const std::string &text)
{
  OmeDocument document;
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate(nullptr), XML_ParserFree);
  XML_SetUserData(parser.get(), &document);
  XML_SetElementHandler(parser.get(), on_ome_element,
                        [](void *data, const char * /*name*/)
                        { static_cast<OmeDocument *>(data)->path.pop_back(); });
  XML_SetCharacterDataHandler(parser.get(), on_ome_text);
  if (XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), 1) != XML_STATUS_OK &&
      document.is_ome)
    throw damaged_file(std::string("its OME description: ") +
                       XML_ErrorString(XML_GetErrorCode(parser.get())));
  return document;
}

double metres_in(const std::string &unit)
{
  constexpr std::pair<const char *, double> units[] = {
      {"m", 1},     {"cm", 1e-2}, {"mm", 1e-3},  {"\u00B5m", 1e-6}, {"\u03BCm", 1e-6},
      {"um", 1e-6}, {"nm", 1e-9}, {"pm", 1e-12}, {"\u00C5", 1e-10}, {"in", 0.0254}};
  for (const auto &[name, metres] : units)
    if (unit == name)
      return metres;
  throw FileError("its pixel sizes are in different units, of which '" + unit +
                  "' is unknown. Save them in one unit");
}

/// In the unit of x.
Image::Triple ome_spacing(const OmeElement &pixels)
{
  const std::string default_unit = "\u00B5m";
  const std::string x_unit = pixels.text("PhysicalSizeXUnit", default_unit);
  Image::Triple spacing{};
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const std::string name = std::string("PhysicalSize") + "XYZ"[axis];
    const double size = real_number(pixels.text(name, "0")).value_or(NAN);
    if (!std::isfinite(size) || size < 0)
      throw damaged_file("its OME description has '" + pixels.text(name) + "' for " + name);
    const std::string unit = pixels.text(name + "Unit", default_unit);
    spacing[axis] = size == 0 || unit == x_unit ? size : size * metres_in(unit) / metres_in(x_unit);
  }
  return spacing;
}

PlaneAxes ome_axes(const OmeImage &image)
{
  PlaneAxes axes;
  const std::string order = image.pixels.text("DimensionOrder");
  if (order.size() != 5 || !std::is_permutation(order.begin() + 2, order.end(), "ZCT"))
    throw damaged_file("its OME description has '" + order + "' for DimensionOrder");
  axes.order = order.substr(2);
  axes.n_slices = image.pixels.number("SizeZ", 1, 1);
  axes.times.count = image.pixels.number("SizeT", 1, 1);
  // SizeC also counts the colours within a page.
  const std::size_t n_samples =
      image.channels.empty() ? 1 : image.channels[0].number("SamplesPerPixel", 1, 1);
  axes.channels.count = std::max<std::size_t>(image.pixels.number("SizeC", 1, 1) / n_samples, 1);
  for (const OmeElement &channel : image.channels)
    if (axes.channels.names.size() < axes.channels.count)
      axes.channels.names.push_back(channel.text("Name"));
  return axes;
}

/// Turns the stack's planes into pages, by the elements TiffData.
void find_ome_pages(const OmeImage &image, const PlaneAxes &axes, const std::size_t n_pages,
                    TiffStack &stack)
{
  std::vector<std::size_t> pages(stack.n_planes, n_pages);
  std::size_t n_listed = 0;
  for (const OmeElement &run : image.runs.empty() ? std::vector<OmeElement>(1) : image.runs)
  {
    const std::size_t first_page = run.number("IFD", 0);
    const std::size_t first =
        axes.plane(run.number("FirstZ", 0), run.number("FirstC", 0), run.number("FirstT", 0));
    const std::size_t count =
        run.number("PlaneCount", run.number("NumPlanes", run.text("IFD").empty() ? n_pages : 1));
    for (std::size_t step = 0; step < count && first + step < pages.size(); ++step, ++n_listed)
      pages[first + step] = first_page + step;
    if (n_listed > pages.size())
      throw damaged_file("its OME description gives a plane twice");
  }
  for (std::size_t &plane : stack.planes)
  {
    plane = pages[plane];
    if (plane >= n_pages)
      throw truncated_file("it lacks a plane that its OME description announces");
  }
  stack.n_planes = n_pages;
}

bool is_spread_over_files(const OmeDocument &document)
{
  std::string own = document.identifier;
  for (const OmeImage &image : document.images)
    for (const OmeElement &run : image.runs)
      if (const std::string identifier = without_margins(run.text("UUID")); !identifier.empty())
      {
        if (!own.empty() && identifier != own)
          return true;
        own = identifier;
      }
  return document.images.empty();
}
} // namespace

std::optional<TiffStack> ome_stack(const std::string &description, const std::size_t n_pages,
                                   Choice &choice)
{
  const OmeDocument document = parse_ome(description);
  if (!document.is_ome)
    return {};
  if (is_spread_over_files(document))
  {
    // One plane is a slice, of which a folder holds the others.
    if (n_pages > 1)
      throw FileError("it is one of several files of an OME dataset. Save the volume as one file");
    const bool is_described = document.images.size() == 1;
    return TiffStack{
        {0}, 1, false, is_described ? ome_spacing(document.images[0].pixels) : Image::Triple{}, {}};
  }

  // Array chooses among the time points of all images.
  std::size_t chosen = 0;
  std::optional<std::size_t> time;
  if (document.images.size() > 1)
  {
    Alternatives volumes{"images", 0};
    std::vector<std::pair<std::size_t, std::size_t>> places;
    for (std::size_t index = 0; index < document.images.size(); ++index)
    {
      const PlaneAxes axes = ome_axes(document.images[index]);
      axes.n_planes(n_pages - std::min(n_pages, places.size()));
      for (std::size_t point = 0; point < axes.times.count; ++point, ++volumes.count)
      {
        volumes.names.push_back(document.images[index].name +
                                (axes.times.count > 1 ? " time " + std::to_string(point + 1) : ""));
        places.emplace_back(index, point);
      }
    }
    std::tie(chosen, time) = places[choice.array(volumes)];
  }
  const OmeImage &image = document.images[chosen];
  const PlaneAxes axes = ome_axes(image);
  TiffStack stack = axes.choose(choice, n_pages, time);
  find_ome_pages(image, axes, n_pages, stack);
  stack.spacing = ome_spacing(image.pixels);
  return stack;
}
} // namespace latincut::images
#endif
