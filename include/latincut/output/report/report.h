#pragma once

#include <latincut/output/results/drawing.h>
#include <latincut/output/results/table.h>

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
  /// This rank's part of the bodies' skins, with their displacement and stress; empty if fields
  /// are switched off.
  Drawing bodies;
};

/// Collective. Writes one self-contained page.
void write_report(const std::filesystem::path &file, const ReportContent &content);
} // namespace latincut
