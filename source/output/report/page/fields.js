// What the picture can be coloured by. A field's `of` gives a layer's values: one for each vertex,
// or on interfaces one for each triangle. Its `peak` is the key of the peak that the tables state.
'use strict';

const TENSOR_COMPONENTS = ['xx', 'yy', 'zz', 'xy', 'yz', 'xz'];
const STATUS_NAMES = ['open', 'stick', 'slip', 'bond open'];

// The largest first, by the trigonometric solution of the deviator's cubic.
function principalValue(rank, xx, yy, zz, xy, yz = 0, xz = 0) {
  const mean = (xx + yy + zz) / 3;
  const radius = Math.hypot(xx - mean, yy - mean, zz - mean, xy, xy, yz, yz, xz, xz) / Math.sqrt(6);
  if (radius === 0)
    return mean;
  const [a, b, c, d, e, f] = [xx - mean, yy - mean, zz - mean, xy, yz, xz].map(
    entry => entry / radius);
  const determinant = a * b * c + 2 * d * e * f - a * e * e - b * f * f - c * d * d;
  const angle = Math.acos(Math.max(-1, Math.min(1, determinant / 2))) / 3;
  return mean + 2 * radius * Math.cos(angle - 2 * Math.PI / 3 * rank);
}

function combined(columns, combine) {
  return columns[0].map((unused, index) => combine(...columns.map(column => column[index])));
}

function fieldsOf({bodies, interfaces, layout}) {
  const isDamaged = layout.interfaces?.cell_arrays.some(
    ({name, largest}) => name === 'damage' && largest > 0);
  const {displacement, stress, plastic_strain: yields} = bodies.atPoints;
  const ofBodies = [
    {title: 'von Mises stress', kind: 'stress', peak: 'max_von_mises',
      of: ({atPoints}) => atPoints.von_mises[0]},
    ...stress.map((unused, index) => ({title: `stress ${TENSOR_COMPONENTS[index]}`, kind: 'stress',
      of: ({atPoints}) => atPoints.stress[index]})),
    ...['largest', 'middle', 'smallest'].map((word, rank) => ({
      title: `${word} principal stress`, kind: 'stress',
      of: ({atPoints}) => combined(atPoints.stress, (...tensor) => principalValue(rank, ...tensor)),
    })),
    ...yields ? [{title: 'plastic strain', peak: 'max_plastic_strain',
      of: ({atPoints}) => atPoints.plastic_strain[0]}] : [],
    {title: 'displacement', kind: 'length',
      of: ({atPoints}) => combined(atPoints.displacement, Math.hypot)},
    ...displacement.map((unused, axis) => ({title: `displacement ${AXES[axis]}`, kind: 'length',
      of: ({atPoints}) => atPoints.displacement[axis]})),
    {title: 'body', level: levelOfBody, of: ({owners}) => owners},
  ];
  const ofInterfaces = [
    {title: 'contact pressure', array: 'pressure', kind: 'stress', peak: 'max_pressure'},
    {title: 'contact status', array: 'status', level: levelOfStatus, classes: STATUS_NAMES},
    {title: 'contact opening', array: 'opening', kind: 'length', peak: 'max_opening'},
    {title: 'contact slip', array: 'slip', kind: 'length', peak: 'max_slip'},
    ...isDamaged ? [{title: 'bond damage', array: 'damage'}] : [],
  ].map(field => ({...field, onInterfaces: true, of: ({atCells}) => atCells[field.array][0]}));
  return [...ofBodies, ...interfaces ? ofInterfaces : []];
}

// The field's value at each corner of the layer's triangles. The layer keeps the last of them.
function cornerValues(layer, field) {
  if (layer.field !== field) {
    const values = field.of(layer);
    Object.assign(layer, {field, values: layer.corners.map(
      (vertex, corner) => values[field.onInterfaces ? Math.floor(corner / 3) : vertex])});
  }
  return layer.values;
}

// The `low` and `high` ends of the field on the owners that are shown, and its `peak`: the `value`
// of the largest size, its `owner`, and the `layer` and `vertex` where the picture comes nearest
// to it, with the value that is `drawn` there. `stated` has the tables' peaks by their owners.
function extremesOf(layers, field, hidden, stated = {}) {
  const [owner, value] = Object.entries(stated).filter(([number]) => !hidden[number]).reduce(
    (best, entry) => best.length === 0 || entry[1] > best[1] ? entry : best, []);
  let [low, high, peak, best] = [0, 0, null, -Infinity];
  for (const layer of layers)
    cornerValues(layer, field).forEach((drawn, corner) => {
      const vertex = layer.corners[corner];
      const own = layer.owners[vertex];
      if (hidden[own])
        return;
      low = Math.min(low, drawn);
      high = Math.max(high, drawn);
      const size = owner === undefined ? Math.abs(drawn) : drawn;
      if (size > best && (owner === undefined || own === Number(owner)))
        [best, peak] = [size, {value: value ?? drawn, owner: own, layer, vertex, drawn}];
    });
  return {low, high: Math.max(0, value ?? high), peak};
}

// The power of ten of the share of the peak below which nearly all of the picture lies, or 0 if the
// peak does not stand out. A triangle counts by its size, not its area, which gives the places
// where the mesh was refined a say. Those where the field vanishes have none.
function usualRange(layers, field, hidden, peak) {
  const NEARLY_ALL = 0.96;
  const STANDS_OUT = -0.2;
  const weights = new Float64Array(1 + RANGE_DECADES / RANGE_STEP);
  for (const layer of layers) {
    const {corners, coordinates, owners} = layer;
    const values = cornerValues(layer, field);
    for (let start = 0; start < corners.length; start += 3) {
      const share = Math.abs(values[start] + values[start + 1] + values[start + 2]) / 3 / peak;
      if (hidden[owners[corners[start]]] || !(share > 1e-3))
        continue;
      const edge = (to, axis) =>
        coordinates[axis % 3][corners[start + to]] - coordinates[axis % 3][corners[start]];
      const normal = axis =>
        edge(1, axis + 1) * edge(2, axis + 2) - edge(1, axis + 2) * edge(2, axis + 1);
      const bin = Math.floor(-Math.log10(Math.min(1, share)) / RANGE_STEP);
      weights[Math.min(bin, weights.length - 1)] +=
        Math.sqrt(Math.hypot(normal(0), normal(1), normal(2)));
    }
  }
  const total = weights.reduce((sum, weight) => sum + weight);
  const powerAbove = share => {
    let left = (1 - share) * total;
    return -RANGE_STEP * weights.findIndex(weight => (left -= weight) <= 0);
  };
  // A field that is nearly uniform gets a middle colour, and not the last.
  const power = Math.max(powerAbove(NEARLY_ALL), powerAbove(0.5) - STANDS_OUT);
  return power < STANDS_OUT ? power : 0;
}
