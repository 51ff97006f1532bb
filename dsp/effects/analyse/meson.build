dsp_sources += files(
  'clip_watch.cpp',
  'fault_finder.cpp',
  'note_meter.cpp',
  'pair_watch.cpp',
  'talk_meter.cpp',
  'talk_sorter.cpp',
  'talk_tally.cpp',
)
