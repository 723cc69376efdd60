import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import { fromJS } from 'immutable';
import { expectSame } from '../../support/same';

const nest = (keys, value) => keys.reduceRight((inner, key) => ({ [key]: inner }), value);

test.each([
  ['level', 'audio output level'],
  ['', 'audio output volume'],
  ['a/b', 'audio output b'],
  ['/sound', 'sound output volume'],
  ['/a/b/c', 'a b c'],
  ['+left', 'audio output volume left'],
  ['+a/+b', 'audio output volume a b'],
  ['/+my', 'my audio output volume'],
  ['/+a/+b', 'a b audio output volume'],
  ['../+main', 'audio output main volume'],
  ['-', 'audio output'],
  ['-/-', 'audio'],
  ['/-', 'output volume'],
  ['/-/-', 'volume'],
  ['../-', 'audio volume'],
  ['-/-/-/last', 'last'],
  ['../out', 'audio out volume'],
  ['../../../../first', 'first output volume'],
  ['/?/out', 'audio out volume'],
  ['//out', 'audio out volume'],
  ['?/?/level', 'audio output level'],
  ['/*/level', 'audio output level'],
  ['/+my/*/+left', 'my audio output volume left'],
  ['=/a/b', 'a b'],
  ['=/-/|+b', '- +b'],
  ['|+loud', 'audio output +loud'],
  ['|..', 'audio output ..'],
  ['||', 'audio output |'],
  ['in\\/out', 'audio output in/out'],
  ['=/a\\/b/c', 'a/b c'],
])('"%s" on audio/output/volume gives "%s"', (editPath, expected) => {
  const source = ['audio', 'output', 'volume'];
  for (const make of [(value) => value, fromJS]) {
    for (const rule of [editPath, { [SHAPE_FILTER_KEY]: true, editPath }]) {
      const view = filterState({ App: make(nest(source, 7)) }, { App: nest(source, rule) });
      expectSame(view, { App: make(nest(expected.split(' '), 7)) });
    }
  }
});
