#pragma once

#include <latincut/geometry/sources/outlines/path_chains.h>

#include <map>

namespace latincut
{
/// An entity or a table's entry of a DXF file: the groups from one code 0 to the next.
struct DxfRecord
{
  std::string type;
  std::size_t line = 0;
  std::vector<std::pair<int, std::string>> groups;

  /// The first value with this code, or "".
  std::string value(int code) const;
  /// The same as a number. Throws a FileError if it is none.
  double number(int code, double fallback = 0) const;
  std::size_t count(int code) const;
  [[noreturn]] void fail(const std::string &cause) const;
};

/// The records of each section. Throws a FileError if the text is no whole DXF file.
std::map<std::string, std::vector<DxfRecord>> dxf_sections(const std::string &content);

/// The curves of a LINE, ARC, CIRCLE, ELLIPSE, SPLINE or LWPOLYLINE, or of a POLYLINE and the
/// records of its vertices, in the entity's own coordinates. Empty if it has no length.
PlanePath dxf_entity_path(const std::vector<const DxfRecord *> &records);

/// What the model space shows, with the blocks in their places.
struct DxfDrawing
{
  std::vector<DrawnPath> paths;
  /// By layer, how often each kind of entity was left out that might have been an outline.
  std::map<std::string, std::map<std::string, std::size_t>> skipped;
};

/// Throws a FileError.
DxfDrawing read_dxf_text(const std::string &content);
} // namespace latincut
