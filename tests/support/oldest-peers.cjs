// A Jest resolver that gives the oldest Redux and Immutable that the library supports.
const OLDEST = { redux: 'redux4', immutable: 'immutable4' };

/** Redux Toolkit 2 depends on Redux 5, and brings it along in an app too. */
const KEEPS_ITS_OWN = /node_modules[\\/]@reduxjs[\\/]/;

module.exports = (request, options) => {
  const isReplaced = Object.hasOwn(OLDEST, request) && !KEEPS_ITS_OWN.test(options.basedir);
  return options.defaultResolver(isReplaced ? OLDEST[request] : request, options);
};
