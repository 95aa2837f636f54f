; Inno Setup 6 makes the bundle beside this file into an installer, with a Start menu entry and the
; .clearway file type: iscc dist\clearway.iss
; This has not been tried.

#define Window "{app}\clearway-window.exe"

[Setup]
AppName=Clearway
AppVerName=Clearway
DefaultDirName={autopf}\Clearway
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
UninstallDisplayIcon={#Window}
OutputDir=.
OutputBaseFilename=clearway-setup

[Files]
Source: "clearway\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Clearway"; Filename: "{#Window}"

[Registry]
Root: HKA; Subkey: "Software\Classes\.clearway"; ValueType: string; ValueData: "Clearway.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Clearway.Project"; ValueType: string; ValueData: "Clearway project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Clearway.Project\DefaultIcon"; ValueType: string; ValueData: "{#Window},0"
Root: HKA; Subkey: "Software\Classes\Clearway.Project\shell\open\command"; ValueType: string; ValueData: """{#Window}"" ""%1"""
