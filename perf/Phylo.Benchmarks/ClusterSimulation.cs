using System.Diagnostics;
using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Inference;
using Phylo.Inference.Units;
using Phylo.Likelihood;

namespace Phylo.Benchmarks;

/// <summary>
/// <c>cluster ALIGNMENT [ROUND_TRIP_MS]</c>: a simulation of one search on many workers. The real search cuts its
/// real units for each number of workers, and each unit is run and timed here. Only the clock is simulated.
/// </summary>
internal static class ClusterSimulation
{
    private const double BytesPerSecond = 1e9 / 8;

    public static int Run(string[] args)
    {
        Dataset data = DatasetReader.Read(new DatasetSource { Alignments = [new InputFile(args[0], File.ReadAllBytes(args[0]))] }, _ => { });
        double roundTrip = (args.Length > 1 ? double.Parse(args[1]) : 1) / 1000, alone = 0;
        Console.WriteLine("| workers | units | mean unit, ms | mean message, KB | coordinator, s | network, s | waiting for workers, s | speed-up |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        foreach (int count in new[] { 0, 4, 16, 64, 1000 })
        {
            using var workers = new Simulated(count, roundTrip);
            using var analysis = new Analysis([.. data.Partitions.Select(p => p.Patterns)], [.. data.Partitions.Select(p => p.Model)], workers.Options, default)
            {
                Workers = () => workers,
            };
            long start = Stopwatch.GetTimestamp();
            analysis.Search(new SearchOptions { Seed = 1 });
            double own = Stopwatch.GetElapsedTime(start).TotalSeconds - workers.Computing, total = own + workers.Network + workers.Waiting;
            alone = count == 0 ? total : alone;
            int units = Math.Max(1, workers.Units);
            Console.WriteLine($"| {count} | {workers.Units} | {1000 * workers.Computing / units:F1} | {workers.Bytes / 1000.0 / units:F0} "
                + $"| {own:F1} | {workers.Network:F1} | {workers.Waiting:F1} | {alone / total:F1} |");
        }

        return 0;
    }

    /// <summary>Units leave one after another over one link, and each goes to the worker that is free first. Checking results overlaps with nothing.</summary>
    private sealed class Simulated(int count, double roundTrip) : IWorkers
    {
        private UnitExecutor? executor;

        public EngineOptions Options { get; } = new() { Threads = 1 };

        public int Units { get; private set; }

        public long Bytes { get; private set; }

        public double Computing { get; private set; }

        public double Network { get; private set; }

        public double Waiting { get; private set; }

        public void Share(byte[] data) => executor = new UnitExecutor(SharedData.Read(data), Options, null, default);

        public int Count() => count;

        public void Run(IRemoteBatch batch, IReadOnlyList<ItemSpan> spans)
        {
            var freeAt = new double[Math.Min(count, spans.Count)];
            double sent = 0;
            foreach (ItemSpan span in spans)
            {
                byte[] unit = batch.Pack(span);
                long start = Stopwatch.GetTimestamp();
                byte[] result = executor!.Run(unit);
                double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
                batch.Accept(span, result);
                (Units, Bytes, Computing) = (Units + 1, Bytes + unit.Length + result.Length, Computing + seconds);
                sent += (unit.Length + result.Length) / BytesPerSecond;
                int worker = Array.IndexOf(freeAt, freeAt.Min());
                freeAt[worker] = Math.Max(freeAt[worker], sent) + roundTrip + seconds;
            }

            Network += sent + roundTrip;
            Waiting += freeAt.Max() - sent - roundTrip;
        }

        public void Dispose() => executor?.Dispose();
    }
}
