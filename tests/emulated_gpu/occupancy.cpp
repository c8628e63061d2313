// Prints the blocks that fit on a multiprocessor, by the calculator in NVIDIA's runtime headers.
// usage: occupancy TARGET WARPS SHARED_PER_SM RESERVED REGISTERS THREADS SHARED
#include <cuda_occupancy.h>

#include <cstdio>
#include <cstdlib>

int main(int, char** argv) {
  auto number = [&](int i) { return atoi(argv[i]); };
  cudaOccDeviceProp GPU;
  GPU.computeMajor = number(1) / 10, GPU.computeMinor = number(1) % 10;
  GPU.maxThreadsPerBlock = 1024, GPU.warpSize = 32, GPU.numSms = 1;
  GPU.maxThreadsPerMultiprocessor = 32 * number(2);
  GPU.regsPerBlock = GPU.regsPerMultiprocessor = 65536;
  GPU.sharedMemPerBlock = 48 * 1024, GPU.sharedMemPerMultiprocessor = number(3);
  GPU.reservedSharedMemPerBlock = number(4), GPU.sharedMemPerBlockOptin = number(3) - number(4);

  cudaOccFuncAttributes kernel;
  kernel.maxThreadsPerBlock = 1024, kernel.numRegs = number(5);
  cudaOccDeviceState state;
  cudaOccResult result;
  if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &GPU, &kernel, &state, number(6),
                                              number(7)))
    return 1;
  printf("%d\n", result.activeBlocksPerMultiprocessor);
}
