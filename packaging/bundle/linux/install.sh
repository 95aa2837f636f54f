#!/bin/sh
# Give this user Clearway's menu entry, icon and file type; with --remove, take them away.
# The entry points at the bundle where it is now, so run this again after moving it.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/clearway.desktop
icon=$data/icons/hicolor/scalable/apps/clearway.svg
type=$data/mime/packages/clearway.xml

case ${1:-} in
"")
    # A desktop entry unescapes its command twice: as a string, then as a quoted argument.
    program=$(printf %s "${here%/*}/clearway" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    mkdir -p "${entry%/*}" "${icon%/*}" "${type%/*}"
    { grep -v '^Exec=' "$here/clearway.desktop" && printf 'Exec="%s" %%f\n' "$program"; } >"$entry"
    cat "$here/clearway.svg" >"$icon"
    cat "$here/clearway.xml" >"$type"
    outcome="Clearway is in the applications menu, and opens .clearway files."
    if ! command -v update-mime-database >/dev/null || ! command -v update-desktop-database >/dev/null; then
        outcome="Clearway is in the applications menu. For it to open .clearway files,
install shared-mime-info and desktop-file-utils, and run this again."
    fi
    ;;
--remove)
    rm -f "$entry" "$icon" "$type"
    outcome="Clearway's menu entry and file type are removed."
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

refresh() {
    if command -v "$1" >/dev/null && [ -d "$2" ]; then "$1" "$2"; fi
}
refresh update-mime-database "$data/mime"
refresh update-desktop-database "$data/applications"
echo "$outcome"
