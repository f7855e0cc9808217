using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using Phylo.Core;
using Phylo.Device.Kernels;
using Phylo.Likelihood;
using Kernel = System.Action<ILGPU.Runtime.AcceleratorStream, ILGPU.KernelConfig, Phylo.Device.Kernels.Batch, int>;

namespace Phylo.Device;

/// <summary>The kernels, in the order in which a batch runs them.</summary>
internal enum Stage
{
    Tables,
    Vectors,
    Terms,
    Lanes,
    Sums,
}

/// <summary>An accelerator with the kernels compiled for it. That takes seconds, so a process opens each kind once.</summary>
internal sealed class Gpu
{
    private static readonly Dictionary<BackendKind, Lazy<Gpu>> Opened = new()
    {
        [BackendKind.Cuda] = new(OpenCuda),
        [BackendKind.OpenCl] = new(OpenOpenCl),
        [BackendKind.Emulator] = new(() => Largest<CPUDevice>(NewContext(builder => builder.CPU(new CPUDevice(2, 1, 1))))!),
    };

    private readonly Kernel[] kernels;
    private readonly int groupSize;
    private readonly int mostGroups;

    // ILGPU asks for libcuda.so and libOpenCL.so, names that only the drivers' development packages provide.
    static Gpu() => AssemblyLoadContext.Default.ResolvingUnmanagedDll += (_, name) =>
        name is "cuda" or "OpenCL" && NativeLibrary.TryLoad($"lib{name}.so.1", out nint library) ? library : 0;

    public Gpu(Accelerator accelerator)
    {
        Accelerator = accelerator;
        kernels = Array.ConvertAll(Programs, program => accelerator.LoadKernel(program));

        // Small groups spread a short alignment over many multiprocessors. The emulator pays for each group.
        groupSize = Math.Min(64, accelerator.MaxNumThreadsPerGroup);
        mostGroups = accelerator is CPUAccelerator ? 1 : 256 * accelerator.NumMultiprocessors;
    }

    /// <summary>The source of each <see cref="Stage"/>.</summary>
    public static Action<Batch, int>[] Programs => [VectorKernels.Tables, VectorKernels.Vectors, ValueKernels.Terms, ValueKernels.Lanes, ValueKernels.Sums];

    public Accelerator Accelerator { get; }

    public string Name => Accelerator is CPUAccelerator ? "ILGPU's CPU accelerator, a slow device for tests" : Accelerator.Name.Trim();

    /// <summary>False for the emulator, and for an OpenCL driver that runs on the processor.</summary>
    public bool IsReal => Accelerator is CudaAccelerator || (Accelerator is CLAccelerator openCl && IsGpu(openCl.Device));

    /// <summary>The most that one buffer can take now.</summary>
    public long AvailableBytes => Accelerator switch
    {
        CudaAccelerator cuda => cuda.GetFreeMemory(),
        CLAccelerator openCl => openCl.Device.GetDeviceInfo<long>(CLDeviceInfoType.CL_DEVICE_MAX_MEM_ALLOC_SIZE),
        _ => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4,
    };

    /// <exception cref="InputException">There is no such device.</exception>
    public static Gpu Open(BackendKind kind) => Opened[kind].Value;

    public static Context NewContext(Action<Context.Builder> addDevices) =>
        Context.Create(builder => addDevices(builder.Inlining(InliningMode.Aggressive)));

    /// <summary>Queues a kernel and returns at once.</summary>
    public void Launch(Stage stage, AcceleratorStream stream, in Batch batch, int items)
    {
        // An OpenCL kernel's arguments are set on the kernel, which all streams share.
        lock (kernels)
        {
            kernels[(int)stage](stream, new KernelConfig(Math.Min((items + groupSize - 1) / groupSize, mostGroups), groupSize), batch, items);
        }
    }

    private static Gpu OpenCuda() => Largest<CudaDevice>(NewContext(builder => builder.Cuda())) ?? throw new InputException(
        "--backend cuda: no NVIDIA GPU with a working driver was found. Check that nvidia-smi lists one, or use --backend cpu.");

    private static Gpu OpenOpenCl()
    {
        var refused = new List<string>();
        return Largest<CLDevice>(NewContext(builder => builder.OpenCL(Suits))) ?? throw new InputException(
            $"--backend opencl: no suitable device was found{string.Concat(refused)}. "
            + "It needs a driver with double precision and OpenCL C 2.0's generic address space. Install one, or use --backend cpu.");

        bool Suits(CLDevice device)
        {
            string? lack = !device.Capabilities.Float64 ? "double precision" : !device.Capabilities.GenericAddressSpace ? "the generic address space" : null;
            refused.AddRange(lack is null ? [] : [$"; {device.Name} lacks {lack}"]);
            return lack is null;
        }
    }

    private static bool IsGpu(CLDevice device) => device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU);

    /// <summary>Takes a GPU before any other device, and then the one with the most multiprocessors times clock rate.</summary>
    private static Gpu? Largest<TDevice>(Context context)
        where TDevice : ILGPU.Runtime.Device
    {
        // A context in which no device was found has the emulator instead.
        TDevice? best = context.Devices.OfType<TDevice>().MaxBy(device => device switch
        {
            CudaDevice cuda => (true, (long)cuda.NumMultiprocessors * cuda.ClockRate),
            CLDevice openCl => (IsGpu(openCl), (long)openCl.NumMultiprocessors * openCl.ClockRate),
            _ => (false, 0),
        });
        return best is null ? null : new Gpu(best.CreateAccelerator(context));
    }
}
