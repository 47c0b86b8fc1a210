#include "rig.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(file, .init = rig_set_up, .fini = rig_tear_down);

Test(file, modes_keep_empty_or_hide_it) {
    write_file("data", "hello", 5);
    rig_open(IO_UPDATE);
    cr_assert_eq(rig.file.size, 5);
    cr_assert(io_write(&rig.queue, &rig.file, "J", 1, 0) && io_file_sync(&rig.file));
    expect_file("data", "Jello", 5);
    rig_open(IO_READ);
    cr_assert_not(io_write(&rig.queue, &rig.file, "M", 1, 0));
    expect_report(EBADF, "cannot write 'data'");
    rig_open(IO_CREATE);
    expect_file("data", "", 0);

    io_file scratch;
    cr_assert_not(io_file_open(&scratch, &rig.io, "data", IO_SCRATCH));
    expect_report(EEXIST, "cannot create 'data'");
    cr_assert_eq(access("data", F_OK), 0);
    cr_assert(io_file_open(&scratch, &rig.io, "scratch", IO_SCRATCH));
    cr_assert_eq(access("scratch", F_OK), -1);
    cr_assert(io_file_close(&scratch) && io_file_close(&scratch));
}

Test(file, only_a_regular_one_opens) {
    cr_assert(mkdir("folder", 0777) == 0 && mkfifo("pipe", 0666) == 0);
    cr_assert_not(io_file_open(&rig.file, &rig.io, "absent", IO_READ));
    expect_report(ENOENT, "cannot open 'absent'");
    cr_assert_not(io_file_open(&rig.file, &rig.io, "folder", IO_READ));
    expect_report(EISDIR, "'folder'");
    cr_assert_not(io_file_open(&rig.file, &rig.io, "pipe", IO_READ));
    expect_report(ESPIPE, "'pipe'");
    cr_assert_null(rig.file.path);
}

Test(file, each_failure_names_its_cause_and_remedy) {
    rig_fail(IO_OP_OPEN, 1, EMFILE);
    cr_assert_not(io_file_open(&rig.file, &rig.io, "data", IO_CREATE));
    expect_report(EMFILE, "ulimit -n");
    rig_open(IO_CREATE);
    rig_fail(IO_OP_RESIZE, 1, EFBIG);
    cr_assert_not(io_file_resize(&rig.file, 100));
    expect_report(EFBIG, "ulimit -f");
    cr_assert_eq(rig.file.size, 0);
    rig_fail(IO_OP_RESIZE, 1, ENOSPC);
    cr_assert_not(io_file_reserve(&rig.file, 0, 100));
    expect_report(ENOSPC, "free some space");
    rig_fail(IO_OP_SYNC, 1, EIO);
    cr_assert_not(io_file_sync(&rig.file));
    expect_report(EIO, "cannot sync 'data'");
    rig_fail(IO_OP_CLOSE, 1, EDQUOT);
    cr_assert_not(io_file_close(&rig.file));
    expect_report(EDQUOT, "cannot close 'data'");
}

Test(file, works_without_fallocate) {
    rig_open(IO_CREATE);
    cr_assert(io_file_resize(&rig.file, IO_ALIGN));
    rig_fail(IO_OP_RESIZE, 1, EOPNOTSUPP);
    cr_assert(io_file_reserve(&rig.file, 0, IO_ALIGN));
    rig.faults.no_fallocate = true;
    cr_assert_not(io_file_punch(&rig.file, 0, IO_ALIGN));
    cr_assert_str_empty(rig.message);
}
