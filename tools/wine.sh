# Sourced: readies a Wine prefix that Go's programs run in, and removes it at exit, with any records of test.sh.
WINEPREFIX="$(mktemp -d)"
# Without Mono and Gecko, which Wine would offer to download.
export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=" LC_ALL=C.UTF-8
trap 'wineserver -k; wineserver -w; rm -rf "$WINEPREFIX" ${records:+"$records"}' EXIT

ready_wine() {
	# Go asks for ProcessPrng, which Wine 8 lacks. RtlGenRandom does the same.
	printf 'LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng=advapi32.SystemFunction036\n' >"$WINEPREFIX/random.def"
	library="$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
	# Its services start here, or they would hold the first command's pipes open.
	wineserver -p && wineboot --init >/dev/null 2>&1 </dev/null || return 1
	[ -f "$library" ] || x86_64-w64-mingw32-ld --dll -e 0 -o "$library" "$WINEPREFIX/random.def"
}
