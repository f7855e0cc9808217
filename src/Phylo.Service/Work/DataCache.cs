using System.Security.Cryptography;
using Google.Protobuf;
using Microsoft.Extensions.Caching.Memory;
using Phylo.Analyses;
using Phylo.Analyses.Input;
using Phylo.Analyses.Messages;
using Phylo.Analyses.Running;
using Phylo.Service.State;

namespace Phylo.Service.Work;

/// <summary>
/// Reads requests on a server: within its limits, and parsing an uploaded alignment once for many calls.
/// </summary>
internal sealed class DataCache(AlignmentStore store, Budget budget, ServerOptions options)
    : DataLoader(LimitsOf(options.Limits)), IDisposable
{
    private readonly MemoryCache cache =
        new(new MemoryCacheOptions { SizeLimit = budget.CacheBytes, CompactionPercentage = 0.5 });
    private long parses;

    public long Parses => Interlocked.Read(ref parses);

    /// <summary>
    /// Checks that every id is the caller's, and gives files that have no name the one they were uploaded under.
    /// </summary>
    public PreparedAnalysis Prepare(Caller caller, AnalysisRequest request)
    {
        foreach (InputFile file in Fields.Files(request).Where(file => file.HasAlignmentId))
        {
            Alignment uploaded = store.Use(caller, file.AlignmentId);
            file.Name = file.Name.Length > 0 ? file.Name : uploaded.Name;
        }

        return PrepareAccepted(request);
    }

    /// <summary>For a job's request, whose ids were checked when it was submitted.</summary>
    public PreparedAnalysis PrepareAccepted(AnalysisRequest request) => request.Prepare(this);

    public override LoadedData Load(Data data)
    {
        if (data.Alignments.Count == 0 || !data.Alignments.All(file => file.HasAlignmentId))
        {
            return base.Load(data);
        }

        // One model can be swapped for another without reading again, unless a partition file has a say in it.
        Data reading = data.Clone();
        reading.Model = data.Partitions is not null || IsPartitionText(data.Model) ? data.Model : "";
        string key = Convert.ToHexString(SHA256.HashData(reading.ToByteArray()));
        if (cache.TryGetValue(key, out (string Model, LoadedData Data) held))
        {
            if (held.Model == data.Model)
            {
                return held.Data;
            }

            // The model has a say in how many states discrete characters have, and in whether bases are codons.
            Core.Data.Partition[] partitions = held.Data.Dataset.Partitions;
            if (!partitions.All(partition => partition.HasOwnModel) && partitions.All(partition =>
                partition.Patterns.Alphabet.Type is Core.Data.DataType.Dna or Core.Data.DataType.Protein)
                && (string.IsNullOrWhiteSpace(data.Model) ? data.GeneticCode == 0
                    : Core.Models.ModelParser.Parse(data.Model).Alphabet.Code is null))
            {
                return held.Data with { Dataset = held.Data.Dataset.WithModel(data.Model) };
            }
        }

        LoadedData loaded = base.Load(data);
        Interlocked.Increment(ref parses);
        cache.Set(key, (data.Model, loaded),
            new MemoryCacheEntryOptions { Size = loaded.Bytes, SlidingExpiration = TimeSpan.FromHours(1) });
        return loaded;
    }

    public void Dispose() => cache.Dispose();

    protected override byte[] Uploaded(string id) => store.Content(id);

    private static Core.Formats.InputLimits LimitsOf(Limits limits) =>
        new() { MaxBytes = (long)limits.UploadBytes, MaxTaxa = (int)limits.Taxa, MaxSites = (int)limits.Sites };
}
