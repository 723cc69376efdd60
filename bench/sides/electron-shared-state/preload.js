// This library needs no preload: its pages load Electron themselves.
