using Phylo.Core.Trees;

namespace Phylo.Likelihood;

/// <summary>Some engines and a thread for each. The first engine has the tree; the others follow it.</summary>
internal sealed class Crew(Lazy<TreeEngine>[] engines, Team team) : IDisposable
{
    private Tree? frozen;
    private Crew[]? halves;

    // A half has its own engines first, and the other half's once that has finished.
    private volatile int usable = engines.Length;

    public TreeEngine Main => engines[0].Value;

    /// <summary>
    /// Calls <paramref name="work"/>(engine, item) for every item. Each engine has the main one's
    /// tree and processes, and must put back any change that a later item would mind.
    /// </summary>
    public void ForEach(int items, Action<TreeEngine, int> work)
    {
        int members = usable;
        if (members == 1 || items < 2)
        {
            for (int item = 0; item < items; item++)
            {
                work(Main, item);
            }

            return;
        }

        var ready = new bool[engines.Length];
        (frozen ??= new Tree(Main.Tree.Taxa)).CopyFrom(Main.Tree);
        team.Run(items, (member, item) =>
        {
            TreeEngine engine = engines[member].Value;
            if (member > 0 && !ready[member])
            {
                engine.Use(Main.Processes, Main.Precision);
                engine.Load(frozen);
                ready[member] = true;
            }

            work(engine, item);
        }, members);
    }

    /// <summary>
    /// Calls <paramref name="work"/>(crew, item) for items 0 and 1, side by side on two halves of this
    /// crew if it has two engines. Each crew has the main engine's processes, and may take any tree.
    /// </summary>
    public void ForBoth(Action<Crew, int> work)
    {
        if (engines.Length == 1)
        {
            work(this, 0);
            work(this, 1);
            return;
        }

        int cut = (engines.Length + 1) / 2;
        halves ??= [new Crew(engines, new Team(engines.Length)), new Crew([.. engines[cut..], .. engines[..cut]], new Team(engines.Length))];
        (halves[0].usable, halves[1].usable) = (cut, engines.Length - cut);
        halves[1].Main.Use(Main.Processes, Main.Precision);
        team.Run(2, (_, item) =>
        {
            work(halves[item], item);
            halves[1 - item].usable = engines.Length;
        });
    }

    public void Dispose()
    {
        team.Dispose();
        Array.ForEach(halves ?? [], half => half.Dispose());
    }
}
