// Uploads an alignment, submits a search, waits for it, and prints the tree: Search ALIGNMENT URL
using Phylo.Compute.V1;

using var client = new PhyloClient(args[1], Environment.GetEnvironmentVariable("PHYLO_TOKEN"));
await using FileStream file = File.OpenRead(args[0]);
Alignment alignment = await client.UploadAsync(Path.GetFileName(args[0]), file);

var search = new SearchRequest { Data = new() { Alignments = { new InputFile { AlignmentId = alignment.Id } } } };
Job job = await client.Jobs.SubmitJobAsync(new() { Analysis = new() { Search = search } });
job = await client.WaitAsync(job.Id);
Console.WriteLine(job.Result?.Search.Newick ?? throw new InvalidOperationException($"{job.State} {job.Error}"));
