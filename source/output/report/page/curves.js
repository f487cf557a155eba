// The sections that plot results: along interfaces, over load steps, studies and iterations.
'use strict';

function seriesOf(rows, label, x, y) {
  return {label, points: rows.map(row => ({x: x(row), y: y(row)}))};
}

function addInterfaceCurves({count, rows}) {
  if (rows.length === 0)
    return;
  const section = addSection('curves', 'Along the interfaces');
  const nameOf = curve => curve.curve > 1 || rows.some(
    other => other !== curve && other.name === curve.name)
    ? `${curve.name}, curve ${curve.curve}` : curve.name;
  const TOGETHER = 4;
  const highest = rows.length <= TOGETHER
    ? rows : [...rows].sort((first, second) => second.peak - first.peak).slice(0, TOGETHER);

  function show(curves) {
    clearCharts(grid);
    // Without friction the shear is round-off.
    const sheared = curves.some(({shear, peak}) => shear.some(
      value => Math.abs(value) > 1e-10 * peak));
    for (const [key, title] of [['pressure', 'Pressure'], ['opening', 'Opening'], ['slip', 'Slip'],
      ...sheared ? [['shear', 'Shear traction']] : []])
      addChart(grid, title, {title: 'Arc length', tight: true}, {}, curves.map(curve => ({
        label: nameOf(curve),
        points: curve.s.map((x, index) => ({x, y: curve[key][index],
          remark: ` (${formatted([curve.x[index], curve.y[index]], 4)})`})),
      })));
  }

  if (rows.length > 1)
    section.append(chooser('Show',
      [rows.length <= TOGETHER ? 'all' : `the ${TOGETHER} with the highest pressure`,
        ...rows.map(nameOf)], 0, index => show(index === 0 ? highest : [rows[index - 1]])));
  const grid = chartGrid(section);
  show(highest);
  if (count > rows.length)
    section.append(note(`These are the ${rows.length} of ${whole(count)} curves with the ` +
      'highest pressure. interfaces.csv has them all.'));
}

function boundaryNames(rows) {
  return rows.find(row => row.boundaries.length > 0)?.boundaries.map(({name}) => name) ?? [];
}

// Shows `draw(grid, index, name)` for one boundary at a time, at first the one that moves most.
function addBoundaryCharts(section, rows, draw) {
  const names = boundaryNames(rows);
  const travels = names.map((name, index) => Math.max(
    ...rows.map(row => magnitude(row.boundaries[index]?.mean_displacement ?? 0))));
  const first = travels.indexOf(Math.max(...travels));
  const show = index => {
    clearCharts(grid);
    draw(grid, index, names[index]);
  };
  if (names.length > 1)
    section.append(chooser('Boundary', names, first, show));
  const grid = chartGrid(section);
  show(first);
}

function reactionSeries(rows, dimension, index, x) {
  return AXES.slice(0, dimension).map((label, axis) => seriesOf(rows, label,
    row => x(row, axis), row => row.boundaries[index]?.reaction[axis]));
}

function addLoadCurves({steps, step_count: count, dimension}) {
  if (steps.length < 2)
    return;
  const section = addSection('loading', 'Load curves');
  const time = step => step.time;
  addBoundaryCharts(section, steps, (grid, index, name) => {
    addChart(grid, `Reaction on ${name} against time`, {title: 'Time'}, {},
      reactionSeries(steps, dimension, index, time));
    addChart(grid, `Reaction on ${name} against displacement`,
      {title: 'Mean displacement along the same axis'}, {}, reactionSeries(steps, dimension, index,
        (step, axis) => step.boundaries[index]?.mean_displacement[axis]));
    addChart(grid, 'Energy', {title: 'Time'}, {}, ['strain_energy', 'dissipated_energy'].map(
      key => seriesOf(steps, titleOf(key), time, step => step[key])));
    addChart(grid, 'Peak stresses', {title: 'Time'}, {}, ['max_von_mises', 'max_pressure'].map(
      key => seriesOf(steps, titleOf(key), time, step => step[key])));
  });
  if (count > steps.length)
    section.append(note(`${whole(steps.length)} of ${whole(count)} steps; steps.csv has all.`));
}

function addStudy({study, dimension}) {
  if (!study)
    return;
  const refinement = study.type === 'refinement';
  const section = addSection('study', refinement ? 'Refinement study' : 'Sweep');
  const rows = study.rows.map(row => ({...row, ...row.errors}));
  const x = row => refinement ? row.h : row.value;
  const good = rows.filter(row => row.converged).sort((first, second) => x(first) - x(second));
  const spansDecades = values => Math.min(...values) > 0 &&
    Math.max(...values) > 100 * Math.min(...values);
  const xAxis = {title: refinement ? 'Cell size h' : study.constant,
    log: refinement || spansDecades(good.map(x))};
  const rated = key => seriesOf(good, study.rates?.[key] == null ? titleOf(key)
    : `${titleOf(key)}, rate ${study.rates[key].toFixed(2)}`, x, row => row[key]);

  addBoundaryCharts(section, good, (grid, index, name) => {
    addChart(grid, 'Errors', xAxis, {log: true}, ['l2', 'h1', 'energy'].map(rated));
    addChart(grid, 'Condition number', xAxis, {log: true}, [rated('condition_number')]);
    addChart(grid, `Reaction on ${name}`, xAxis, {}, reactionSeries(good, dimension, index, x));
    for (const key of [refinement ? 'estimated_error' : 'max_pressure', 'strain_energy'])
      addChart(grid, titleOf(key), xAxis, {log: key === 'estimated_error'},
        [seriesOf(good, undefined, x, row => row[key])]);
  });
  addTable(section, rows, ['h', 'value', 'converged', 'dofs', 'iterations', 'strain_energy',
    'max_pressure', 'estimated_error', 'l2', 'h1', 'energy', 'condition_number'],
  {value: study.constant});
  section.append(note((study.count > rows.length
    ? `${whole(rows.length)} of ${whole(study.count)} runs; study.csv has all. ` : '') +
    'The charts show the runs that converged. The rest of this page describes the last run.'));
}

function addConvergence({residuals, cycles, steps}) {
  if (residuals.length === 0)
    return;
  const section = addSection('convergence', 'Convergence');
  const grid = chartGrid(section);
  addChart(grid, 'Residual',
    {title: steps.length > 1 ? 'Iteration, over all steps' : 'Iteration', integer: true},
    {log: true}, [{points: residuals.map(([x, y]) => ({x, y}))}]);
  if (grid.childElementCount === 0)
    section.append(note(`The residual after ${counted(residuals.length, 'iteration')} is ` +
      `${formatted(residuals[residuals.length - 1][1])}.`));
  if (steps.length > 1)
    addChart(grid, 'Iterations in each step', {title: 'Time'}, {integer: true},
      [seriesOf(steps, undefined, step => step.time, step => step.iterations)]);
  addChart(grid, 'Estimated error in each adaptive cycle', {title: 'Unknowns', log: true},
    {log: true}, [seriesOf(cycles, undefined, row => row.dofs, row => row.estimated_error)]);
}
