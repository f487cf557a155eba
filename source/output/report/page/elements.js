// The page's building blocks. Text only ever enters as text nodes, so no name can become markup.
'use strict';

const AXES = ['x', 'y', 'z'];

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function note(text) {
  return element('p', {className: 'note'}, text);
}

function addSection(id, title) {
  document.getElementById('contents').append(element('a', {href: `#${id}`}, title));
  return document.querySelector('main').appendChild(
    element('section', {id}, element('h2', {}, title)));
}

// A list to choose from; `choose` gets the index.
function chooser(label, names, first, choose) {
  const list = element('select', {onchange: () => choose(list.selectedIndex)},
    ...names.map(name => element('option', {}, name)));
  list.selectedIndex = first;
  return element('label', {}, `${label} `, list);
}
