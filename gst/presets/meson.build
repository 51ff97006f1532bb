# Each file is installed for GStreamer and its tools, and compiled into the plugin.
preset_rows = []
foreach type_name : ['GstSoundstageAutostage', 'GstSoundstageDecorrelate',
                     'GstSoundstageDialogueEnhance', 'GstSoundstageDownmix',
                     'GstSoundstagePseudostereo', 'GstSoundstageStereoEnhance',
                     'GstSoundstageUpmix', 'GstSoundstageVirtualSurround']
  install_data(type_name + '.prs', install_dir: get_option('datadir') / 'gstreamer-1.0' / 'presets')
  preset_rows += '{"@0@", R"prs(@1@)prs"},'.format(type_name, import('fs').read(type_name + '.prs'))
endforeach

configure_file(input: 'preset_files.inc.in', output: 'preset_files.inc',
               configuration: {'ROWS': '\n'.join(preset_rows)})

# GStreamer looks for the system's presets under its own prefix, which need not be ours.
configure_file(output: 'preset_folder.h',
               configuration: {'SOUNDSTAGE_GST_DATADIR': '"@0@"'.format(gst_folders['datadir'])})
preset_include = include_directories('.')
