appId: com.example.notes

# Everything is bundled into out/, so there are no node_modules to copy or rebuild.
files:
  - out/**
npmRebuild: false

electronFuses:
  # The executable ignores ELECTRON_RUN_AS_NODE, NODE_OPTIONS and --inspect.
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  # The app loads only from app.asar. Windows and macOS also check that it is unchanged.
  onlyLoadAppFromAsar: true
  enableEmbeddedAsarIntegrityValidation: true
  # Lets an unsigned build start on Apple silicon after its fuses have changed.
  resetAdHocDarwinSignature: true

win:
  target: nsis
mac:
  target: dmg
  category: public.app-category.productivity
linux:
  target: AppImage
  category: Office
  syncDesktopName: true
