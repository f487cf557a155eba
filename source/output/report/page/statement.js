// The statement of the model, from the lines of parameters.prm. It knows no key, so none is missed.
'use strict';

const SECTION_TITLES = new Map([['Level sets', 'Geometry'], ['Bodies', 'Materials'],
  ['Interfaces', 'Interface laws'], ['Boundary conditions', 'Supports and loads']]);

// A section has a `name`, its `settings` and its `children`.
function sectionTree({lines, changed}) {
  const recorded = new Map(changed.map(line => line.split(/ = (.*)/s, 2)));
  const open = [{name: 'General', path: '', settings: [], children: []}];
  for (const line of lines) {
    const section = open.at(-1);
    const statement = line.trim().replace(/\\ #$/, '\\').replaceAll('\\#', '#');
    const [, key, value] = statement.match(/^set (.*?) = (.*)/s) ?? [];
    if (key) {
      const record = recorded.get(section.path + key);
      section.settings.push({key, value, isDefault: record === undefined,
        checksum: record?.match(/^crc32:(\d+),(bytes|files):(\d+)$/)});
    } else if (statement.startsWith('subsection ')) {
      const name = statement.slice('subsection '.length);
      open.push({name, path: `${section.path}${name}/`, settings: [], children: []});
      section.children.push(open.at(-1));
    } else if (statement === 'end') {
      open.pop();
    }
  }
  return open[0];
}

// The value of a key at the top level, or in the section of that name.
function settingOf(model, name, key) {
  const top = sectionTree(model);
  const section = name ? top.children.find(child => sameName(child.name, name)) : top;
  return section?.settings.find(setting => setting.key === key)?.value;
}

function sameName(first, second) {
  return first.replaceAll(' ', '').toLowerCase() === second.replaceAll(' ', '').toLowerCase();
}

function settingElement({key, value, isDefault, checksum}) {
  const [, crc, things, count] = checksum ?? [];
  return element('span', {className: isDefault ? 'setting default' : 'setting'},
    element('span', {className: 'key'}, `${key} = `), value, checksum
      ? ` (${whole(Number(count))} ${things}, CRC-32 ${Number(crc).toString(16).padStart(8, '0')})`
      : '');
}

// One for the section's own settings, and one for each section below it.
function statementRows({settings, children}, label) {
  const sorted = [...settings].sort((first, second) => first.isDefault - second.isDefault);
  return [...settings.length > 0 ? [element('div', {className: 'entry'}, element('div', {}, label),
    element('div', {}, ...sorted.map(settingElement)))] : [],
  ...children.flatMap(child => statementRows(child, child.name))];
}

function addStatement({model, units, dimension}) {
  if (model.count === 0)
    return;
  const top = sectionTree(model);
  const section = addSection('model', 'Model');
  section.append(element('p', {id: 'units'}, units
    ? `Forces are in ${units.force}, lengths in ${units.length} and stresses in ${units.stress}.`
    : 'All numbers are in the units of the parameter file. The key Units would name them here.'));
  const stated = top.children.filter(({name}) => !['Output', 'Study'].some(
    other => sameName(name, other)));
  const settings = top.settings.filter(({key}) => dimension === 2 || key !== 'Plane assumption');
  for (const part of [{name: top.name, settings, children: []}, ...stated])
    section.append(element('div', {className: 'statement'},
      element('h3', {}, SECTION_TITLES.get(part.name) ?? part.name),
      element('div', {className: 'scroller'},
        ...statementRows(part, part.children.length > 0 ? 'in general' : ''))));
  const cut = model.count > model.lines.length ? `Only its first ${whole(model.lines.length)} of ` +
    `${whole(model.count)} lines are shown.` : '';
  section.append(note(`Grey values are defaults. parameters.prm repeats the run. ${cut}`));
}
