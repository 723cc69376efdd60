import 'electron-redux/preload';
