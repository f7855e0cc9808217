namespace Phylo.Cli.Help;

/// <summary>The command lines that the help shows. Each belongs to the command that it starts with.</summary>
internal static class Examples
{
    private static readonly string[] All =
    [
        "infer --msa genes.fasta",
        "infer --msa genes.fasta --partitions genes.nex --merge --outgroup Mus,Rattus --prefix run",
        "infer --msa calls.vcf --reference reference.fasta --mutations",
        "search --msa genes.fasta --model GTR+G --prefix run",
        "search --msa proteins.fasta --model LG+C20+F+G4 --pmsf --ultrafast 1000 --prefix deep",
        "genes --msa loci/ --min-support 30 --prefix run",
        "add --msa all.vcf --reference reference.fasta --tree monday.best.nwk --prefix tuesday",
        "draw --tree run.best.nwk --out figure.pdf --width 89mm",
        "draw --tree run.best.nwk --out figure.svg --layout circular --metadata hosts.tsv --color host",
        "optimize --msa genes.fasta --tree tree.nwk --model HKY+G --alrt 1000",
        "evaluate --msa genes.fasta --tree trees.nwk --model run.model",
        "models --msa genes.fasta --criterion aicc",
        "compare --msa genes.fasta --trees rivals.nwk --model GTR+G",
        "ancestors --msa genes.fasta --tree run.best.nwk --model GTR+G --prefix run",
        "rates --msa genes.fasta --tree run.best.nwk --model run.model --as-given",
        "check --msa genes.fasta --partitions genes.nex",
        "simulate --taxa 20 --sites 1000 --model HKY+G --prefix made",
        "support --tree run.best.nwk --trees replicates.nwk --metric transfer",
        "concordance --tree run.best.nwk --gene-trees run.genes.nwk --msa loci/ --prefix run",
        "consensus --trees replicates.nwk --rule extended",
        "distances --trees run.starts.nwk",
        "as iqtree -s genes.fasta -m MFP -B 1000",
        "shims ~/phylo-shims",
        "device-check --backend cuda",
        "serve --data ~/phylo-data --threads 16",
        "worker --nats nats://127.0.0.1:4222",
        "jobs list",
        "jobs status ID",
        "jobs wait ID --prefix run",
        "jobs cancel ID",
        "jobs delete ID",
        "alignments list",
        "alignments delete ID",
        "alignments prune --unused-days 30 --dry-run",
        "usage --server 127.0.0.1:50051",
        "backup --data ~/phylo-data --to ~/phylo-backup",
        "token create --user ann",
        "token list",
        "token revoke ID",
        "health --port 50051",
    ];

    /// <param name="path">The words that name a command. The program's own help shows the first of all.</param>
    public static string[] Of(string path) => path.Length == 0 ? All[..1]
        : Array.FindAll(All, example => $"{example} ".StartsWith($"{path} ", StringComparison.Ordinal));
}
