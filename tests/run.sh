#!/usr/bin/env bash
# Builds and tests panelbridge. docs/testing.md describes the stages.
set -euo pipefail
cd "$(dirname "$0")/.."

all_stages=(format shell python javascript asan tsan interop project packaging tidy)
cores=$(nproc)
with=tests/tools/with

usage() {
  cat <<EOF
Usage: tests/run.sh             build and run the GoogleTest suite
       tests/run.sh --all       run every stage, as CI does
       tests/run.sh STAGE...    run some of: ${all_stages[*]}
EOF
}

# Prints the project's files that match the patterns, whether committed yet or not.
files() {
  local file
  git ls-files --cached --others --exclude-standard -- "$@" | while read -r file; do
    [[ ! -f $file ]] || echo "$file"
  done
}

# Unoptimised code with line numbers only is the cheapest to compile that still gives stack traces.
configure() {
  cmake -S . -B "$1" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-g1 \
    -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold -DBUILD_TESTING=ON -DPANELBRIDGE_WERROR=ON "${@:2}"
}

build_sanitized() {
  local -A sanitizers=([asan]="address,undefined" [tsan]=thread)
  configure "build-$1" "-DPANELBRIDGE_SANITIZE=${sanitizers[$1]}"
  cmake --build "build-$1" --parallel "$cores" --target "$2"
}

# The tests mostly wait, so more of them run at once than there are cores.
ctest=(ctest --parallel $((cores * 3)) --output-on-failure --no-tests=error)

# GCC 12's sanitizers cannot cope with the wide address randomisation of newer kernels.
sanitized() {
  local launcher=(env UBSAN_OPTIONS=print_stacktrace=1 "TSAN_OPTIONS=suppressions='$PWD/tests/tools/tsan.supp'")
  launcher+=("LSAN_OPTIONS=print_suppressions=0:suppressions='$PWD/tests/tools/lsan.supp'")
  if setarch --addr-no-randomize true 2>/dev/null; then launcher+=(setarch --addr-no-randomize); fi
  "${launcher[@]}" "$@"
}

stage_plain() {
  # A folder that is already set up keeps its owner's choices.
  if [[ -f build/CMakeCache.txt ]]; then
    cmake -S . -B build --log-level=WARNING -DBUILD_TESTING=ON
  else
    configure build -DPANELBRIDGE_WERROR=OFF
  fi
  cmake --build build --parallel "$cores"
  "${ctest[@]}" --test-dir build
}

stage_format() {
  files '*.cpp' '*.hpp' | xargs -d '\n' clang-format-19 --dry-run --Werror
}

stage_shell() {
  { files '*.sh' && files | xargs -d '\n' grep -lE '^#!(/bin/sh|/usr/bin/env bash)$'; } | sort -u |
    xargs -d '\n' shellcheck --external-sources
}

stage_python() {
  $with python ruff check .
  $with python ruff format --check .
  { files '*.py' ':!tests/' && files tests/{tools,soak,bench}/'*.py'; } |
    MYPYPATH=tests/support xargs -d '\n' $with python mypy --strict
}

stage_javascript() {
  files '*.js' '*.mjs' '*.cjs' | xargs -d '\n' $with node eslint --config tests/tools/eslint.config.cjs
  files '*.js' '*.mjs' ':!tests/' |
    xargs -r -d '\n' $with node tsc --noEmit --allowJs --checkJs --strict --target es2022
}

stage_tidy() {
  configure build-tidy
  $with python python tests/tools/tidy.py build-tidy
}

stage_asan() {
  build_sanitized asan all
  sanitized "${ctest[@]}" --test-dir build-asan
}

# The threads are all in the binary, so the test programs of the other build can drive it.
stage_tsan() {
  build_sanitized asan all
  build_sanitized tsan panelbridge
  PANELBRIDGE_BINARY=$PWD/build-tsan/panelbridge sanitized "${ctest[@]}" --test-dir build-asan -L e2e
}

# run_pytest FOLDER [LAUNCHER...]
run_pytest() {
  build_sanitized asan panelbridge
  $with python
  PANELBRIDGE_BINARY=$PWD/build-asan/panelbridge PYTHONDONTWRITEBYTECODE=1 \
    sanitized "${@:2}" $with python pytest --durations=5 "$1"
}

stage_interop() { run_pytest tests/interop; }
stage_project() { run_pytest tests/project; }

stage_packaging() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo --preserve-env)
  run_pytest tests/packaging "${as_root[@]}"
}

# A failed stage does not stop the later ones. Calling it under `if` or `||` would turn off `set -e`.
run_stage() {
  local started=$SECONDS
  echo "== $1"
  set +e
  (set -e && "stage_$1")
  local status=$? outcome=ok
  set -e
  ((status == 0)) || outcome=FAILED
  printf '%-12s %-7s %4d s\n' "$1" "$outcome" $((SECONDS - started)) >>"$scratch/summary"
}

# Downloads overlap with compiling, and clang-tidy takes the CPU time that waiting tests leave.
run_everything() {
  local kit stage
  for kit in home-assistant home-assistant-2024 satel-integra validators; do
    $with "$kit" || true # The stage that needs the kit tries again, and reports it.
  done >"$scratch/downloads" 2>&1 &
  (renice -n 19 -p $BASHPID >/dev/null && run_stage tidy) >"$scratch/tidy" 2>&1 &
  for stage in "${all_stages[@]}"; do
    [[ $stage == tidy ]] || run_stage "$stage"
  done
  wait
  cat "$scratch/tidy"
}

end_tree() {
  local child children
  children=$(cat /proc/"$1"/task/*/children 2>/dev/null) || return 0
  kill "$1" 2>/dev/null || true
  for child in $children; do end_tree "$child"; done
}

# Ctrl-C does not reach background jobs.
clean_up() {
  local job
  for job in $(jobs -pr); do end_tree "$job"; done
  rm -rf "$scratch"
}

scratch=$(mktemp -d)
trap clean_up EXIT

case $* in
  -h | --help) usage && exit ;;
  "")
    deploy/install-deps.sh --tests
    stage_plain
    exit
    ;;
  --all)
    deploy/install-deps.sh --all
    run_everything
    ;;
  *)
    for stage; do
      [[ " ${all_stages[*]} " == *" $stage "* ]] || { echo "Unknown stage $stage" >&2 && usage >&2 && exit 2; }
    done
    deploy/install-deps.sh --all
    for stage; do run_stage "$stage"; done
    ;;
esac

echo "== summary after $SECONDS s"
cat "$scratch/summary"
! grep -q FAILED "$scratch/summary"
