#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace latincut
{
/// Triangles that show bodies: their surfaces in 3D, and their areas in 2D.
struct Skin
{
  using Triple = std::array<float, 3>;

  struct Vertex
  {
    /// In the unit cube.
    Triple position;
    Triple displacement;
    float stress;
    std::uint32_t body;
    /// The gradient of the body's volume with respect to the position.
    Triple outward;
    /// Whether it must outlast the others of its cluster.
    bool stays = false;
    /// After clustered(), its number before.
    std::uint32_t source = 0;
  };

  std::vector<Vertex> vertices;
  std::vector<std::array<std::uint32_t, 3>> triangles;
  /// After clustered(), each triangle's number before.
  std::vector<std::uint32_t> sources = {};
};

/// Sets each vertex's `outward`, and returns the triangles' area.
double measure_skin(Skin &skin, unsigned int dimension);

/// The finest grid that clustered() takes.
constexpr double finest_skin_grid = 1 << 20;

/// Merges the vertices of a body that share a cell of a grid with `cells` cells along each axis.
/// The outermost one stays, so that edges stay sharp and no gap opens between touching bodies.
/// Skins that were clustered apart are sewn together by joining them and clustering again.
Skin clustered(const Skin &skin, unsigned int dimension, double cells);
} // namespace latincut
