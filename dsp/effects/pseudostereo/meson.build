dsp_sources += files('band_placer.cpp', 'echo.cpp', 'feedforward_spreader.cpp',
                     'phase_correction.cpp', 'pseudostereo.cpp', 'spread_control.cpp',
                     'spread_network.cpp', 'surround_spread.cpp', )
