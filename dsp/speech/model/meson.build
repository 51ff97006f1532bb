# As a source, the copy is made whenever the library is.
dsp_sources += import('fs').copyfile('dialogue.model')
install_data('dialogue.model', 'README.md', install_dir: model_folder)
