// A Jest resolver that gives the oldest version of each peer dependency that the library supports.
const OLDEST = {
  redux: 'redux4',
  'redux-saga': 'redux-saga1',
  immutable: 'immutable4',
  react: 'react18',
  'react-dom': 'react-dom18',
  'react-redux': 'react-redux8',
};

/** These run only on Redux 5. The stores that tests give them may still be of Redux 4. */
const KEEPS_ITS_OWN = /node_modules[\\/](@reduxjs|@redux-devtools|redux-observable)[\\/]/;

module.exports = (request, options) => {
  const [name, ...path] = request.split('/');
  const isReplaced = Object.hasOwn(OLDEST, name) && !KEEPS_ITS_OWN.test(options.basedir);
  return options.defaultResolver(isReplaced ? [OLDEST[name], ...path].join('/') : request, options);
};
