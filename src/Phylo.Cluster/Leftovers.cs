using System.Text;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;

namespace Phylo.Cluster;

/// <summary>Takes jobs out of the broker.</summary>
internal static class Leftovers
{
    private const string ObjectStream = $"OBJ_{Protocol.Bucket}";
    private const string ObjectRecords = $"$O.{Protocol.Bucket}.M.";

    /// <summary>Clears the jobs whose coordinators were killed. One that was only out of reach puts back what it needs.</summary>
    public static async Task SweepAsync(Broker broker, CancellationToken cancel)
    {
        IEnumerable<string> withUnits = (await SubjectsAsync(broker, Protocol.Stream, Protocol.AllUnits, cancel)).Select(subject => subject.Split('.')[3]);
        IEnumerable<string> withObjects = (await ObjectsAsync(broker, cancel)).Select(entry => entry.Name.Split('/')[0]);
        foreach (string job in withUnits.Union(withObjects).Where(Protocol.IsId))
        {
            if (await broker.IsAliveAsync(job, cancel) == false)
            {
                await ClearAsync(broker, job, cancel);
            }
        }
    }

    /// <summary>Stops the job's workers, and removes its units and objects.</summary>
    public static async Task ClearAsync(Broker broker, string job, CancellationToken cancel)
    {
        await RemoveAsync(broker, Protocol.Stream, Protocol.Unit(job, "*"), cancel);
        await broker.Connection.PublishAsync(Protocol.Cancel(job), cancellationToken: cancel);
        INatsObjStore store = await broker.StoreAsync(cancel);
        foreach ((string name, string subject) in (await ObjectsAsync(broker, cancel)).Where(entry => entry.Name.StartsWith($"{job}/", StringComparison.Ordinal)))
        {
            // A deleted object leaves a marker, which goes too.
            await store.DeleteAsync(name, cancel);
            await RemoveAsync(broker, ObjectStream, subject, cancel);
        }
    }

    /// <summary>Deletes messages one by one. A purge by subject would make nats-server 2.9 skip other jobs' units.</summary>
    public static async Task RemoveAsync(Broker broker, string stream, string subjects, CancellationToken cancel)
    {
        INatsJSStream found = await broker.JetStream.GetStreamAsync(stream, cancellationToken: cancel);
        while (await SubjectsAsync(broker, stream, subjects, cancel) is { Count: > 0 } left)
        {
            foreach (string subject in left)
            {
                try
                {
                    ulong sequence = (await found.GetAsync(new StreamMsgGetRequest { LastBySubj = subject }, cancel)).Message.Seq;
                    await broker.JetStream.DeleteMessageAsync(stream, new StreamMsgDeleteRequest { Seq = sequence, NoErase = true }, cancel);
                }
                catch (NatsJSApiException error) when (error.Error.Code is 404 or 400 || error.Error.Description == "no message found")
                {
                    // A worker has just finished with it.
                }
            }
        }
    }

    /// <summary>The subjects that have a message in a stream.</summary>
    public static async Task<HashSet<string>> SubjectsAsync(Broker broker, string stream, string filter, CancellationToken cancel)
    {
        INatsJSStream found = await broker.JetStream.GetStreamAsync(stream, new StreamInfoRequest { SubjectsFilter = filter }, cancel);
        return [.. found.Info.State.Subjects?.Keys ?? []];
    }

    /// <summary>Each object's name, and the subject of its record, which holds the name in URL-safe Base64.</summary>
    public static async Task<List<(string Name, string Subject)>> ObjectsAsync(Broker broker, CancellationToken cancel) =>
    [
        .. (await SubjectsAsync(broker, ObjectStream, ObjectRecords + ">", cancel))
            .Where(subject => System.Buffers.Text.Base64Url.IsValid(subject.AsSpan(ObjectRecords.Length)))
            .Select(subject => (Encoding.UTF8.GetString(System.Buffers.Text.Base64Url.DecodeFromChars(subject.AsSpan(ObjectRecords.Length))), subject)),
    ];
}
