using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;

namespace Phylo.Dialects.IqTree;

/// <summary>
/// The fields of the .iqtree file that scripts read, under their headings; and the partitions' files.
/// </summary>
internal sealed class IqTreeReport(Analyst analyst, IqTreeAlignment alignment, Fit fit, IqTreeChoice choice)
{
    private Input Input => analyst.Input;

    private bool HasPartitions => IqTreeInput.PartitionsOf(analyst.Session.Arguments) is not null;

    public static string[] Times(Session session) =>
    [
        $"Total CPU time used: {Environment.CpuUsage.TotalTime.TotalSeconds:F3} seconds",
        $"Total wall-clock time used: {session.Seconds:F3} seconds",
    ];

    /// <summary>The log has the score, and the values of an alignment's only model, in another layout.</summary>
    public static IEnumerable<string> InLog(Fit fit)
    {
        yield return $"Optimal log-likelihood: {fit.LogLikelihood:F3}";
        if (fit.Models is [var model])
        {
            if (model.Alphabet.Type == DataType.Dna && model.IsPlain())
            {
                yield return "Rate parameters:"
                    + string.Concat(model.PairRates().Select(pair => $"  {pair.From}-{pair.To}: {pair.Rate:F5}"));
                yield return "Base frequencies:"
                    + string.Concat(model.States().Zip(model.Frequencies, (state, share) => $"  {state}: {share:F3}"));
            }

            foreach (string line in RateValues(model))
            {
                yield return line;
            }
        }

        yield return $"BEST SCORE FOUND : {fit.LogLikelihood:F3}\nTotal tree length: {fit.Tree.Length:F3}";
    }

    public void Write(string prefix, string newick, List<string> tests)
    {
        Session session = analyst.Session;
        session.Write($"{prefix}.iqtree", [
            session.Banner, "", $"Input file name: {Input.Name}", $"Random seed number: {analyst.Seed}",
            .. Section("REFERENCES", [session.Dialect.Credit]),
            .. Section("SEQUENCE ALIGNMENT", alignment.InReport(HasPartitions)),
            .. Section("ModelFinder", Choice()),
            .. Section("SUBSTITUTION PROCESS", HasPartitions ? Partitions() : Process(Input.Models[0], fit.Models[0])),
            .. Section("MAXIMUM LIKELIHOOD TREE", Tree(newick)),
            .. Section("USER TREES", tests),
            .. Section("TIME STAMP", Times(session))]);
        if (HasPartitions)
        {
            session.Write($"{prefix}.best_model.nex", Sets(withValues: true));
        }

        if (HasPartitions && choice.Tables.Count > 0)
        {
            session.Write($"{prefix}.best_scheme.nex", Sets(withValues: false));
            session.Write($"{prefix}.best_scheme", Input.Data.Partitions.Zip(Input.Models, (partition, model) =>
                $"{(model.Alphabet.Type == DataType.Dna ? "DNA" : model.Family.Name.ToUpperInvariant())}, "
                + $"{partition.Name} = "
                + string.Join(", ", PartitionWriter.Ranges(Input.Data.FileColumns(partition)))));
        }
    }

    private static string[] Section(string title, IEnumerable<string> lines) =>
        lines.ToArray() is { Length: > 0 } body ? ["", title, new('-', title.Length), "", .. body] : [];

    private static string[] RateValues(Model model) =>
    [
        .. model.InvariantKind == InvariantKind.None
            ? Array.Empty<string>()
            : [$"Proportion of invariable sites: {model.Invariant:F4}"],
        .. model.HasGamma() ? [$"Gamma shape alpha: {model.Alpha:F4}"] : Array.Empty<string>(),
    ];

    private static IEnumerable<string> Process(Model chosen, Model model) =>
    [
        $"{(model.Mixture is null ? "Model" : "Mixture model")} of substitution: {IqTreeModels.Spell(chosen)}\n",
        .. model.IsPlain() ? Matrix(chosen, model) : Classes(model),
        .. Rates(model),
    ];

    private static IEnumerable<string> Classes(Model model)
    {
        if (model.Mixture is { } mixture)
        {
            double[] weights = model.ClassWeights();
            yield return $"{"No",4}  {"Component",-14} {"Rate",6}  {"Weight",6}";
            foreach ((int m, Model own) in mixture.Classes(model).Index())
            {
                yield return $"{m + 1,4}  {own.Family.Name,-14} {mixture.Rates[m]:F4}  {weights[m]:F4}"
                    + (m == mixture.Count - 1 ? "\n" : "");
            }
        }
        else if (model.Alphabet.Code is not null && !model.Family.IsEmpirical)
        {
            yield return $"Nonsynonymous/synonymous ratio (omega): {model.Exchange[0]:F4}\n"
                + $"Transition/transversion ratio (kappa): {model.Exchange.Skip(1).FirstOrDefault(1):F4}\n";
        }
    }

    private static IEnumerable<string> Matrix(Model chosen, Model model)
    {
        if (!model.Family.IsEmpirical)
        {
            yield return "Rate parameter R:\n\n"
                + string.Concat(model.PairRates().Select(pair => $"  {pair.From}-{pair.To}: {pair.Rate:F4}\n"));
        }

        string source = chosen.FrequencyKind switch
        {
            FrequencyKind.Counted => "empirical counts from alignment",
            FrequencyKind.Optimized => "estimated with maximum likelihood",
            FrequencyKind.Equal => "equal frequencies",
            FrequencyKind.Matrix => "model",
            _ => "user-defined",
        };
        yield return $"State frequencies: ({source})\n\n"
            + string.Concat(model.States().Zip(model.Frequencies, (state, share) => $"  pi({state}) = {share:F6}\n"));
        var process = new SiteProcess(model);
        yield return "Rate matrix Q:\n\n" + string.Concat(model.States().Zip(
            process.Matrices[0].Entries.Chunk(process.States),
            (state, row) => $"  {state}{string.Concat(row.Take(model.Alphabet.States).Select(q => $" {q,9:F4}"))}\n"));
    }

    private static IEnumerable<string> Rates(Model model)
    {
        var process = new SiteProcess(model with { Mixture = null });
        bool hasInvariant = model.InvariantKind != InvariantKind.None;
        string kind = model.RateKind == RateKind.Uniform ? (hasInvariant ? "Invar" : "Uniform")
            : $"{(hasInvariant ? "Invar+" : "")}{(model.HasGamma() ? "Gamma" : "FreeRate")} with {model.Categories} "
                + "categories";
        yield return string.Join('\n', [$"Model of rate heterogeneity: {kind}", .. RateValues(model)]);
        if (model.RateKind != RateKind.Uniform)
        {
            yield return "\n Category  Relative_rate  Proportion" + (hasInvariant
                ? $"\n  {0,-9} {0,-14} {model.Invariant:F4}"
                : "")
                + string.Concat(
                    process.Rates.Select((rate, i) => $"\n  {i + 1,-9} {rate,-14:F4} {process.Weights[i]:F4}"));
        }
    }

    private IEnumerable<string> Choice()
    {
        if (choice.Tables.Count == 0)
        {
            yield break;
        }

        IEnumerable<string> best = Input.Models.Zip(Input.Data.Partitions,
            (model, partition) => IqTreeModels.Spell(model) + (HasPartitions ? $":{partition.Name}" : ""));
        yield return $"Best-fit model according to {choice.CriterionName}: {string.Join(',', best)}\n";
        yield return $"{Dialect.Maker} chose it; ModelFinder did not run."
            + (choice.HasFittedFrequencies ? " It ranks +F with fitted frequencies, and goes on with counted ones."
                : "");
        if (!HasPartitions)
        {
            List<Candidate> table = choice.Tables[0];
            V1.Criterion[] criteria = [V1.Criterion.Aic, V1.Criterion.Aicc, V1.Criterion.Bic];
            double[] tops = [.. criteria.Select(by => table.Min(each => each.Score.By(by)))];
            double Odds(Candidate each, int by) => Math.Exp((tops[by] - each.Score.By(criteria[by])) / 2);
            double[] sums = [.. criteria.Select((_, by) => table.Sum(each => Odds(each, by)))];
            yield return $"\nList of models sorted by {choice.CriterionName} scores: \n";
            yield return $"{"Model",-18}{"LogL",14}{"AIC",14}{"w-AIC",11}"
                + $"{"AICc",14}{"w-AICc",11}{"BIC",14}{"w-BIC",11}";
            foreach (Candidate each in table)
            {
                yield return $"{IqTreeModels.Spell(each.Model),-18}{each.Score.LogLikelihood,14:F3}" + string.Concat(
                    from kind in Enumerable.Range(0, criteria.Length)
                    let ahead = table.Where(other => Odds(other, kind) > Odds(each, kind)).Sum(other =>
                        Odds(other, kind))
                    select $"{each.Score.By(criteria[kind]),14:F3} {(ahead < 0.95 * sums[kind] ? '+' : '-')} "
                        + $"{Odds(each, kind) / sums[kind],8:F4}");
            }
        }
    }

    private IEnumerable<string> Partitions() => Input.Models.Zip(fit.Models)
        .Select((pair, index) => $"{index + 1,4}  {IqTreeModels.Spell(pair.First),-15} {pair.Second.Multiplier,6:F4}  "
            + IqTreeModels.Spell(pair.First, pair.Second))
        .Prepend($"  ID  {"Model",-15}  Speed  Parameters");

    private IEnumerable<string> Tree(string newick)
    {
        IList<double> sites = fit.Mutations is { } history
            ? IqTreePathogen.SiteScores(fit, history.Branches, Input)
            : analyst.PerSite(fit);
        double[] used =
            [.. Input.Data.Partitions.SelectMany(partition => partition.Columns).Select(column => sites[column])];
        double mean = used.Average(), error = Math.Sqrt(used.Sum(log => Math.Pow(log - mean, 2)));
        double inner = fit.Tree.Unrooted() is var tree
            ? tree.InnerNodes.Skip(1).Sum(node => tree.Shape.Lengths[node])
            : 0;
        return
        [
            $"Log-likelihood of the tree: {fit.LogLikelihood:F4} (s.e. {error:F4})",
            $"Number of free parameters (#branches + #model parameters): {fit.Score.Parameters}",
            $"Akaike information criterion (AIC) score: {fit.Score.Aic:F4}",
            $"Corrected Akaike information criterion (AICc) score: {fit.Score.Aicc:F4}",
            $"Bayesian information criterion (BIC) score: {fit.Score.Bic:F4}",
            "",
            $"Total tree length (sum of branch lengths): {fit.Tree.Length:F4}",
            $"Sum of internal branch lengths: {inner:F4} ({100 * inner / fit.Tree.Length:F4}% of tree length)",
            IqTreeSupport.Legend(fit) is { Length: > 0 } legend ? $"\nThe labels are {legend}\n" : "",
            "Tree in newick format:",
            "",
            newick,
        ];
    }

    // A partition's tree length is in braces after its name.
    private IEnumerable<string> Sets(bool withValues)
    {
        Partition[] partitions = Input.Data.Partitions;
        IEnumerable<string> models = partitions.Select((partition, index) =>
            $"    {IqTreeModels.Spell(Input.Models[index], withValues ? fit.Models[index] : null)}: "
                + $"{Quoted.Write(partition.Name)}"
            + (withValues ? $"{{{fit.LengthIn(index):G8}}}" : ""));
        return
        [
            "#nexus",
            "begin sets;",
            .. partitions.Select(each =>
                $"  charset {Quoted.Write(each.Name)} = "
                + (each.Patterns.Alphabet.Code is { } code ? $"CODON{code.Number}, " : "")
                + $"{string.Join(' ', PartitionWriter.Ranges(Input.Data.FileColumns(each)))};"),
            "  charpartition mymodels =",
            $"{string.Join(",\n", models)};",
            "end;",
        ];
    }
}
