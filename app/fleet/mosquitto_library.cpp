#include "app/fleet/mosquitto_library.hpp"

#include <stdexcept>
#include <string>

#include <dlfcn.h>

namespace app::fleet {

MosquittoLibrary::Symbol MosquittoLibrary::find(const char* name) {
  static void* const library = ::dlopen("libmosquitto.so.1", RTLD_NOW);
  void* address = library == nullptr ? nullptr : ::dlsym(library, name);
  if (address == nullptr) {
    throw std::runtime_error(std::string("--mqtt needs the package libmosquitto1: ") + ::dlerror());
  }
  return {address};
}

MosquittoLibrary::MosquittoLibrary() {
  const decltype(&mosquitto_lib_init) initialise = find("mosquitto_lib_init");
  initialise();
}

const MosquittoLibrary& libmosquitto() {
  static const MosquittoLibrary library;
  return library;
}

}  // namespace app::fleet
