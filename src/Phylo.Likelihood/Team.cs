using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Phylo.Likelihood;

/// <summary>
/// The caller and some helper threads, which share out numbered items of work. A hand-over takes
/// under a microsecond, which the thread pool cannot match.
/// </summary>
/// <remarks>
/// Each thread starts on its own run of items and then takes what others have not begun. So the
/// caller never waits for a helper that has no core, only for an item under way. A thread with
/// nothing to do spins for a moment and then sleeps.
/// </remarks>
internal sealed class Team(int size) : IDisposable
{
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    private readonly object gate = new();
    private volatile Job? job;
    private volatile bool disposed;
    private int sleepers;
    private bool started;

    /// <summary>Whether <see cref="Run"/> is under way. Work that it reaches must not use the team again.</summary>
    public bool IsBusy { get; private set; }

    /// <summary>Calls <paramref name="work"/>(member, item) for every item. The caller is member 0.</summary>
    /// <param name="items">How many there are.</param>
    /// <param name="work">The work.</param>
    /// <param name="members">How many members take part at most.</param>
    public void Run(int items, Action<int, int> work, int members = int.MaxValue)
    {
        members = Math.Min(members, size);
        if (members == 1 || items == 1)
        {
            for (int item = 0; item < items; item++)
            {
                work(0, item);
            }

            return;
        }

        StartHelpers();
        IsBusy = true;
        var current = new Job(items, members, work);
        job = current;
        WakeSleepers();
        Work(current, 0);
        Await(current, untilDone: true);
        IsBusy = false;
        current.Failure?.Throw();
    }

    public void Dispose()
    {
        disposed = true;
        WakeSleepers();
    }

    private void StartHelpers()
    {
        for (int member = 1; member < size && !started; member++)
        {
            new Thread(Help) { IsBackground = true, Name = $"phylo {member}" }.Start(member);
        }

        started = true;
    }

    private void Help(object? member)
    {
        Job? done = null;
        while (!disposed)
        {
            Await(done, untilDone: false);
            if ((done = job) is not null && (int)member! < done.Members)
            {
                Work(done, (int)member);
            }
        }
    }

    private void Work(Job current, int member)
    {
        int items = current.Taken.Length, first = (int)((long)items * member / current.Members), end = (int)((long)items * (member + 1) / current.Members);
        for (int step = 0; step < items; step++)
        {
            // Its own run forwards, then backwards from the end of the run before.
            int item = step < end - first ? first + step : (end - 1 - step + items) % items;
            if (Volatile.Read(ref current.Taken[item]) != 0 || Interlocked.Exchange(ref current.Taken[item], 1) != 0)
            {
                continue;
            }

            try
            {
                if (current.Failure is null)
                {
                    current.Work(member, item);
                }
            }
            catch (Exception failure)
            {
                Interlocked.CompareExchange(ref current.Failure, ExceptionDispatchInfo.Capture(failure), null);
            }

            if (Interlocked.Decrement(ref current.Left) == 0 && member != 0)
            {
                WakeSleepers();
            }
        }
    }

    // Waits until the job is done, or until there is another.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Await(Job? current, bool untilDone)
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (int spins = 1; !Over(); spins++)
        {
            Thread.SpinWait(1);
            if (spins % 64 == 0 && Stopwatch.GetTimestamp() > deadline)
            {
                lock (gate)
                {
                    Interlocked.Increment(ref sleepers);
                    while (!Over())
                    {
                        Monitor.Wait(gate);
                    }

                    Interlocked.Decrement(ref sleepers);
                }
            }
        }

        bool Over() => untilDone ? Volatile.Read(ref current!.Left) == 0 : job != current || disposed;
    }

    private void WakeSleepers()
    {
        Interlocked.MemoryBarrier();
        if (Volatile.Read(ref sleepers) > 0)
        {
            lock (gate)
            {
                Monitor.PulseAll(gate);
            }
        }
    }

    private sealed class Job(int items, int members, Action<int, int> work)
    {
        public readonly int[] Taken = new int[items];
        public readonly Action<int, int> Work = work;
        public readonly int Members = members;
        public int Left = items;
        public ExceptionDispatchInfo? Failure;
    }
}
