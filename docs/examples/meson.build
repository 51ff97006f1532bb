# Built for the tests, and never installed.
examples = [
  executable('player', 'player.cpp', dependencies: gst_dep, build_by_default: false),
  executable('upmix-raw', 'upmix_raw.cpp', dependencies: soundstage_dep, build_by_default: false),
]
