import { Menu, type MenuItemConstructorOptions } from 'electron';

/** Replaces Electron's default menu, which would offer the developer tools to users. */
export function setMenu(showLibrary: () => void): void {
  const isMac = process.platform === 'darwin';
  const menus: MenuItemConstructorOptions[] = [
    {
      label: 'File',
      submenu: [
        { label: 'Show All Notes', accelerator: 'CmdOrCtrl+L', click: showLibrary },
        { role: 'close' },
        { role: 'quit', visible: !isMac },
      ],
    },
    { role: 'editMenu' },
  ];
  if (isMac) menus.unshift({ role: 'appMenu' });

  // In a build, `DEV` is replaced by `false`, and the bundler drops this block and the debugger.
  if (import.meta.env.DEV) {
    const click = async () => (await import('electron-redux-comm/debugger')).openDebugger();
    menus.push({
      label: 'Develop',
      submenu: [
        { role: 'reload' },
        { role: 'toggleDevTools' },
        { id: 'debugger', label: 'Open the Debugger', click },
      ],
    });
  }
  Menu.setApplicationMenu(Menu.buildFromTemplate(menus));
}
