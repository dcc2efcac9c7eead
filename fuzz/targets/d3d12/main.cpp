// The Direct3D 12 runner: executes each job on standard input, and sends back its UAVs.

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <map>

#include "fuzz/targets/d3d12/resource.h"

namespace dxatom::d3d12 {
namespace {

using protocol::Frame;
using protocol::Use;

struct Pipeline {
  std::vector<char> shader;
  Owned<ID3D12RootSignature> root;
  Owned<ID3D12PipelineState> state;
};

// One descriptor table: unlike root descriptors, it keeps bounds checks.
Pipeline compile(Device& device, const protocol::Job& job) {
  std::vector<D3D12_DESCRIPTOR_RANGE> ranges;
  for (const protocol::View& view : job.views) {
    const auto type = view.use == Use::uav        ? D3D12_DESCRIPTOR_RANGE_TYPE_UAV
                      : view.use == Use::resource ? D3D12_DESCRIPTOR_RANGE_TYPE_SRV
                                                  : D3D12_DESCRIPTOR_RANGE_TYPE_CBV;
    ranges.push_back({type, 1, view.slot, 0, static_cast<uint32_t>(ranges.size())});
  }
  D3D12_ROOT_PARAMETER table{D3D12_ROOT_PARAMETER_TYPE_DESCRIPTOR_TABLE};
  table.DescriptorTable = {static_cast<uint32_t>(ranges.size()), ranges.data()};
  const D3D12_ROOT_SIGNATURE_DESC root{ranges.empty() ? 0U : 1U, &table};
  ID3DBlob* serialized = nullptr;
  require(
      vkd3d_serialize_root_signature(&root, D3D_ROOT_SIGNATURE_VERSION_1_0, &serialized, nullptr),
      "serializing the root signature");
  const Owned<ID3DBlob> blob(serialized);
  Pipeline pipeline{job.shader};
  pipeline.root = make<ID3D12RootSignature>("CreateRootSignature", [&](void** out) {
    return device.api->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(),
                                           IID_ID3D12RootSignature, out);
  });
  const D3D12_COMPUTE_PIPELINE_STATE_DESC state{pipeline.root.get(),
                                                {job.shader.data(), job.shader.size()}};
  pipeline.state = make<ID3D12PipelineState>("CreateComputePipelineState", [&](void** out) {
    return device.api->CreateComputePipelineState(&state, IID_ID3D12PipelineState, out);
  });
  return pipeline;
}

void dispatch(Device& device, const Pipeline& pipeline, const protocol::Job& job,
              ID3D12DescriptorHeap* heap) {
  device.commands->SetDescriptorHeaps(1, &heap);
  device.commands->SetComputeRootSignature(pipeline.root.get());
  device.commands->SetPipelineState(pipeline.state.get());
  if (!job.views.empty())
    device.commands->SetComputeRootDescriptorTable(0, heap->GetGPUDescriptorHandleForHeapStart());
  for (const auto& [x, y, z] : job.dispatches) {
    device.commands->Dispatch(x, y, z);
    const D3D12_RESOURCE_BARRIER every_uav{D3D12_RESOURCE_BARRIER_TYPE_UAV};
    device.commands->ResourceBarrier(1, &every_uav);
  }
}

std::string execute(Device& device, const Pipeline& pipeline, const protocol::Job& job) {
  const D3D12_DESCRIPTOR_HEAP_DESC descriptors{D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV,
                                               static_cast<uint32_t>(job.views.size() + 1),
                                               D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE};
  const auto heap = make<ID3D12DescriptorHeap>("CreateDescriptorHeap", [&](void** out) {
    return device.api->CreateDescriptorHeap(&descriptors, IID_ID3D12DescriptorHeap, out);
  });
  D3D12_CPU_DESCRIPTOR_HANDLE descriptor = heap->GetCPUDescriptorHandleForHeapStart();
  std::vector<Resource> resources;
  std::map<size_t, Resource> counters;
  for (size_t i = 0; i < job.views.size(); ++i) {
    const protocol::View& view = job.views[i];
    const Resource* counter = nullptr;
    if (view.has_counter != 0)
      counter = &counters.emplace(i, Resource(device, view, {view.counter})).first->second;
    resources.emplace_back(device, view, job.data[i]).describe(descriptor, counter);
    descriptor.ptr += device.api->GetDescriptorHandleIncrementSize(descriptors.Type);
  }
  dispatch(device, pipeline, job, heap.get());
  for (size_t i = 0; i < resources.size(); ++i) {
    if (job.views[i].use == Use::uav) resources[i].record_readback();
  }
  for (const auto& counter : counters) counter.second.record_readback();
  device.submit();

  std::string result;
  for (size_t i = 0; i < resources.size(); ++i) {
    if (job.views[i].use != Use::uav) continue;
    std::vector<uint32_t> words = resources[i].words();
    words.push_back(counters.contains(i) ? counters.at(i).words()[0] : 0);
    protocol::put(result, words);
  }
  return result;
}

void reply(FILE* out, Frame frame, std::string_view payload) {
  const std::string bytes = protocol::framed(frame, payload);
  std::fwrite(bytes.data(), 1, bytes.size(), out);
  std::fflush(out);
}

void serve(FILE* out, const std::string& wanted) {
  Device device(wanted);
  reply(out, Frame::hello, device.description);
  Pipeline pipeline;
  for (protocol::Header header; std::fread(&header, sizeof header, 1, stdin) == 1;) {
    if (header.magic != protocol::kMagic || header.bytes > protocol::kMaxPayload) {
      throw std::runtime_error("the runner speaks another version of the protocol");
    }
    std::string payload(header.bytes, '\0');
    payload.resize(std::fread(payload.data(), 1, payload.size(), stdin));
    const protocol::Job job = protocol::decode(payload);
    if (job.shader != pipeline.shader) pipeline = compile(device, job);
    reply(out, Frame::result, execute(device, pipeline, job));
  }
}

}  // namespace
}  // namespace dxatom::d3d12

int main(int argc, char** argv) {
  // Whatever a driver prints must not land among the frames.
  FILE* out = fdopen(dup(STDOUT_FILENO), "wb");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  setenv("VKD3D_DEBUG", "none", 0);
  setenv("VKD3D_SHADER_DEBUG", "none", 0);
  setenv("XDG_RUNTIME_DIR", "/", 0);  // or Mesa's search for a display complains
  try {
    dxatom::d3d12::serve(out, argc > 1 ? argv[1] : "");
    return 0;
  } catch (const std::exception& error) {
    dxatom::d3d12::reply(out, dxatom::protocol::Frame::error, error.what());
    return 1;
  }
}
