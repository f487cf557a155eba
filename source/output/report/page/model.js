// The triangles of one step's picture, unpacked from what picture_layer.cc wrote.
'use strict';

// Gives a function that reads the next column of `count` numbers, each a multiple of `step`.
function columnReader(bytes, start) {
  let place = start;
  return (count, step = 1) => {
    const column = new Float64Array(count);
    for (let index = 0, number = 0; index < count; ++index) {
      let change = 0;
      for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
        byte = bytes.charCodeAt(place++);
        change += byte % 128 * weight;
      }
      number += change % 2 === 0 ? change / 2 : -(change + 1) / 2;
      column[index] = number * step;
    }
    return column;
  };
}

// A layer has its vertices' `coordinates`, `owners` and `atPoints`, and its triangles' `corners`
// and `atCells`. An owner is a body's or an interface's number, and an array a list of columns.
function unpackPicture(layout, packed, dimension) {
  const bytes = atob(packed);

  function unpackLayer({start, vertices, triangles, axis, position}, arrays) {
    const read = columnReader(bytes, start);
    const readArrays = (list, count) => Object.fromEntries(list.map(({name, components, step}) =>
      [name, Array.from({length: components}, () => read(count, step))]));
    const coordinates = AXES.map(() => new Float64Array(vertices).fill(position ?? 0));
    const stored = axis === undefined
      ? [0, 1, 2].slice(0, dimension) : [(axis + 1) % 3, (axis + 2) % 3];
    for (const along of stored)
      coordinates[along] = read(vertices, layout.position_step).map(
        coordinate => coordinate + layout.lower[along]);
    return {axis, position, coordinates, owners: read(vertices),
      atPoints: readArrays(arrays.point_arrays, vertices), corners: read(3 * triangles),
      atCells: readArrays(arrays.cell_arrays, triangles)};
  }

  return {
    layout,
    bodies: unpackLayer(layout.bodies, layout.bodies),
    sections: (layout.sections ?? []).map(section => unpackLayer(section, layout.bodies)),
    interfaces: layout.interfaces && unpackLayer(layout.interfaces, layout.interfaces),
  };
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

// The same for the interfaces. Of very many, the page knows only some by name.
function nameInterfaces({count, rows}) {
  const MOST_LISTED = 200;
  const names = Array.from({length: count}, (unused, number) => `interface ${number + 1}`);
  rows.forEach(({number, name}) => names[number] = name);
  return {names, groups: count > MOST_LISTED ? [{label: `all (${whole(count)})`, first: 0, count}]
    : names.map((label, first) => ({label, first, count: 1}))};
}
