namespace Phylo.Storage.Disk;

/// <summary>
/// Runs one store's jobs in the order given, behind its owner's back. Both sides sleep when they
/// wait. It is not a pool thread, since busy workers could starve that.
/// </summary>
internal sealed class IoThread : IDisposable
{
    private readonly Queue<Action> _jobs = new();
    private Thread? _thread;
    private long _posted;
    private long _done;
    private long _awaited = long.MaxValue;
    private bool _closed;

    /// <summary>Queues a job, which must not throw, and gives the ticket to wait for it by.</summary>
    public long Post(Action job)
    {
        if (_thread is null)
        {
            _thread = new Thread(Run) { IsBackground = true, Name = "phylo disk" };
            _thread.Start();
        }

        lock (_jobs)
        {
            _jobs.Enqueue(job);
            Monitor.Pulse(_jobs);
            return ++_posted;
        }
    }

    public bool IsDone(long ticket) => Volatile.Read(ref _done) >= ticket;

    public void Wait(long ticket)
    {
        lock (_jobs)
        {
            _awaited = ticket;
            while (_done < ticket)
            {
                Monitor.Wait(_jobs);
            }

            _awaited = long.MaxValue;
        }
    }

    public void WaitForAll() => Wait(_posted);

    /// <summary>Drops the jobs that have not begun.</summary>
    public void Dispose()
    {
        lock (_jobs)
        {
            _closed = true;
            Monitor.Pulse(_jobs);
        }

        _thread?.Join();
    }

    private void Run()
    {
        while (Next() is { } job)
        {
            job();
            lock (_jobs)
            {
                if (++_done >= _awaited)
                {
                    Monitor.Pulse(_jobs);
                }
            }
        }
    }

    private Action? Next()
    {
        lock (_jobs)
        {
            while (_jobs.Count == 0 && !_closed)
            {
                Monitor.Wait(_jobs);
            }

            return _closed ? null : _jobs.Dequeue();
        }
    }
}
