#pragma once

#include <latincut/output/report/report_picture.h>

#include <filesystem>

namespace latincut
{
struct ReportContent
{
  /// The parameter file's name.
  std::string title;
  unsigned int dimension;
  /// As in summary.json.
  Json summary;
  /// As in iterations.csv, and in 2D interfaces.csv; on rank 0.
  Table iterations;
  Table interface_curves;
  /// This rank's part of the bodies' skins, with their displacement and stress. It is drawn if
  /// there are no `pictures`, and may be empty.
  Drawing bodies;
  /// Of the steps, on rank 0.
  std::vector<ReportPicture> pictures = {};
  /// The parameter file's used_values() and fingerprint().
  std::string parameters = {};
  std::vector<std::string> fingerprint = {};
  /// The `origin` of the background grid, and the `widths` of its cells before any refinement.
  Json grid = {};
};

/// The bytes that all pictures of a page may take.
std::size_t room_for_pictures(unsigned int dimension);

/// Collective. Writes one self-contained page.
void write_report(const std::filesystem::path &file, const ReportContent &content);
} // namespace latincut
