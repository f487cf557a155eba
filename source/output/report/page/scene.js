// The triangles that the painters draw, each with corners of its own.
'use strict';

class Scene {
  // A part is a `layer`, the owners that are `hidden`, and the `field` that colours it. Parts
  // without a field are ghosts, which come first and hide nothing. Positions start at the `frame`'s
  // centre and count in its size, as do the displacements.
  constructor(parts, frame, {level, grid, plane}) {
    const shown = parts.map(({layer: {corners, owners}, hidden}) => Uint32Array.from(
      {length: corners.length / 3}, (unused, triangle) => triangle).filter(
      triangle => !hidden[owners[corners[3 * triangle]]]));
    const count = shown.reduce((sum, triangles) => sum + triangles.length, 0);
    Object.assign(this, {frame, count, ghosts: 0, farthest: 0, owners: new Int32Array(count),
      values: new Float64Array(3 * count)});
    // For each corner, `paints` has its level, how far it is beyond the plane, and 1 for a ghost.
    // `lines` are coordinates that are whole numbers on the grid's lines.
    for (const name of ['positions', 'displacements', 'paints', 'lines'])
      this[name] = new Float32Array(9 * count);
    this.lines.fill(0.5);

    let next = 0;
    parts.forEach(({layer, field}, part) => {
      const values = field && cornerValues(layer, field);
      for (const triangle of shown[part]) {
        this.owners[next] = layer.owners[layer.corners[3 * triangle]];
        for (let corner = 0; corner < 3; ++corner) {
          const vertex = layer.corners[3 * triangle + corner];
          const start = 9 * next + 3 * corner;
          this.place(layer, vertex, this.positions, this.displacements, start);
          if (field) {
            this.values[3 * next + corner] = values[3 * triangle + corner];
            this.paints[start] = level(values[3 * triangle + corner]);
          }
          if (plane)
            this.paints[start + 1] =
              (layer.coordinates[plane.axis][vertex] - plane.position) / frame.size;
          this.paints[start + 2] = field ? 0 : 1;
        }
        if (grid && layer.atCells.refinement_level)
          this.addLines(layer, triangle, grid, 9 * next);
        ++next;
      }
      if (!field)
        this.ghosts = next;
    });
  }

  place({coordinates, atPoints: {displacement}}, vertex, positions, displacements, start) {
    const {centre, size} = this.frame;
    for (let axis = 0; axis < displacement.length; ++axis) {
      positions[start + axis] = (coordinates[axis][vertex] - centre[axis]) / size;
      displacements[start + axis] = displacement[axis][vertex] / size;
      this.farthest = Math.max(this.farthest, Math.abs(displacements[start + axis]));
    }
  }

  // A triangle that lies along the grid's planes of one axis shows no lines of these.
  addLines({coordinates, corners, atCells}, triangle, {origin, widths}, start) {
    const FLAT = 1e-5;
    const halved = 2 ** atCells.refinement_level[0][triangle];
    const at = (axis, corner) => coordinates[axis][corners[3 * triangle + corner]];
    widths.forEach((width, axis) => {
      const spread = Math.abs(at(axis, 1) - at(axis, 0)) + Math.abs(at(axis, 2) - at(axis, 0));
      if (spread > FLAT * this.frame.size)
        for (let corner = 0; corner < 3; ++corner)
          this.lines[start + 3 * corner + axis] =
            (at(axis, corner) - origin[axis]) / width * halved;
    });
  }
}
