// A Jest resolver that gives the oldest version of each peer dependency that the library supports.
// With PEER_MAJORS=newest, it gives the first release of each one's newest major version.
const isOfNewest = process.env.PEER_MAJORS === 'newest';

const OLDEST = {
  '@reduxjs/toolkit': 'toolkit2',
  redux: isOfNewest ? 'redux5' : 'redux4',
  'redux-saga': 'redux-saga1.2',
  immutable: isOfNewest ? 'immutable5' : 'immutable4',
  react: isOfNewest ? 'react19' : 'react18',
  'react-dom': isOfNewest ? 'react-dom19' : 'react-dom18',
  'react-redux': isOfNewest ? 'react-redux9' : 'react-redux8',
};

/**
 * These packages need Redux 5, so their imports are not redirected. The stores that tests give them
 * may still come from Redux 4.
 */
const KEEPS_ITS_OWN = /node_modules[\\/](toolkit2|@redux-devtools|redux-observable)[\\/]/;

module.exports = (request, options) => {
  const [, name, path] = /^((?:@[^/]*\/)?[^/]*)(.*)$/.exec(request);
  const isReplaced = Object.hasOwn(OLDEST, name) && !KEEPS_ITS_OWN.test(options.basedir);
  return options.defaultResolver(isReplaced ? OLDEST[name] + path : request, options);
};
