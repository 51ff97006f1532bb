// A plugin for qemu that prints how many instructions the emulated program ran. Debian has no
// header for these, so the few functions that it uses are declared here, as in version 1 of the
// interface.

#include <cstdint>
#include <iostream>

extern "C" {

struct Block;  // of translated code

std::size_t qemu_plugin_tb_n_insns(const Block* block);
void qemu_plugin_register_vcpu_tb_trans_cb(std::uint64_t id, void (*)(std::uint64_t, Block*));
void qemu_plugin_register_vcpu_tb_exec_cb(Block* block, void (*)(unsigned, void*), int registers,
                                          void* data);
void qemu_plugin_register_atexit_cb(std::uint64_t id, void (*)(std::uint64_t, void*), void* data);

int qemu_plugin_version = 1;

int qemu_plugin_install(std::uint64_t id, const void* /*info*/, int /*argc*/, char** /*argv*/) {
  static std::uint64_t count = 0;
  qemu_plugin_register_vcpu_tb_trans_cb(id, [](std::uint64_t, Block* block) {
    qemu_plugin_register_vcpu_tb_exec_cb(
        block, [](unsigned, void* size) { count += reinterpret_cast<std::uintptr_t>(size); }, 0,
        reinterpret_cast<void*>(qemu_plugin_tb_n_insns(block)));
  });
  qemu_plugin_register_atexit_cb(
      id, [](std::uint64_t, void*) { std::cout << count << std::endl; }, nullptr);
  return 0;
}
}
