// Connects each page to the router in main. Unlike the file that `installPreload()` writes, this
// preload is inside the app's asar archive, so the app's signature covers it.
import 'electron-redux-comm/preload';
