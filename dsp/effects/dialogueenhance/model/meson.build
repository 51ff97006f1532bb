configure_file(input: 'dialogue.model', output: 'dialogue.model', copy: true)
install_data('dialogue.model', 'README.md', install_dir: model_folder)
