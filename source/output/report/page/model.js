// The bodies' triangles, unpacked from what report_picture.cc wrote.
'use strict';

// Positions are centred and divided by the longest extent, `size`; so are the displacements.
function unpackModel(layout, packed, dimension) {
  const bytes = atob(packed);
  let place = 0;
  const take = count => {
    let number = 0;
    for (let byte = 0; byte < count; ++byte)
      number |= bytes.charCodeAt(place++) << 8 * byte;
    return number;
  };
  const fraction = () => take(2) / 65534;

  const size = Math.max(...layout.extent);
  const positions = new Float32Array(3 * layout.vertices);
  const displacements = new Float32Array(3 * layout.vertices);
  const stresses = new Float64Array(layout.vertices);
  const travels = new Float64Array(layout.vertices);
  const bodies = new Int32Array(layout.vertices);
  for (let vertex = 0; vertex < layout.vertices; ++vertex) {
    let square = 0;
    for (let axis = 0; axis < dimension; ++axis) {
      positions[3 * vertex + axis] = (fraction() - 0.5) * layout.extent[axis] / size;
      const displacement = (2 * fraction() - 1) * layout.displacement;
      displacements[3 * vertex + axis] = displacement / size;
      square += displacement * displacement;
    }
    travels[vertex] = Math.sqrt(square);
    stresses[vertex] = fraction() * layout.stress;
    bodies[vertex] = take(3);
  }
  const triangles = Uint32Array.from({length: 3 * layout.triangles}, () => take(3));
  return {dimension, size, positions, displacements, stresses, travels, bodies, triangles};
}

// Each body's name, and the groups of bodies that are shown and hidden together.
function nameBodies(families, count) {
  const FEW = 12;
  const names = [];
  const groups = [];
  const addGroup = (label, members) => {
    groups.push({label, first: names.length, count: members.length});
    members.forEach(name => names.push(name));
  };
  for (const {name, pieces} of families) {
    const members = pieces === 0
      ? [name] : Array.from({length: pieces}, (unused, piece) => `${name}.${piece + 1}`);
    if (count <= FEW || members.length === 1)
      members.forEach(member => addGroup(member, [member]));
    else
      addGroup(`${name} (${whole(pieces)})`, members);
  }
  if (names.length < count)
    addGroup('the others', Array.from({length: count - names.length},
      (unused, index) => `body ${names.length + index + 1}`));
  return {names, groups};
}
