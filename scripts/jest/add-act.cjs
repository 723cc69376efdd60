// Before 18.3, React has `act` in react-dom only.
const react = require('react');

if (!react.act) {
  Object.defineProperty(react, 'act', {
    enumerable: true,
    get: () => require('react-dom/test-utils').act,
  });
}
