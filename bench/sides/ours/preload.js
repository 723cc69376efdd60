import 'electron-redux-comm/preload';
