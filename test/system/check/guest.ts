// Runs a script under Debian's stock kernel, which has every qdisc, in an emulator with no network device.
// The guest's clock counts instructions and skips idle time, so the host's load cannot disturb its timing.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export const GUEST_TOOLS = [
  'qemu-system-x86_64',
  'apt-get',
  'dpkg',
  'depmod',
  'modprobe',
  'cpio',
  'ip',
  'tc',
];

const CACHE = join(tmpdir(), 'queuescope-test-kernel');

/** The first process: mounts the folders that the kernel's command line names, and runs the script in the last. */
const INIT = `#!/busybox sh
/busybox mkdir -p /box /proc /new; /busybox mount -t proc proc /proc; /busybox --install -s /box; export PATH=/box
for module in /boot-modules/*; do insmod $module; done
mount -t tmpfs tmpfs /new; cd /new
mkdir -p proc sys dev tmp run var etc lib/modules; ln -s ../run var/run
for name in bin sbin lib64; do ln -s usr/$name $name; done
options=trans=virtio,version=9p2000.L,msize=512000,cache=loose
mount -t 9p -o $options modules lib/modules
n=0
for folder in $(echo $folders | tr , ' '); do mkdir -p .$folder; mount -t 9p -o $options share$n .$folder; n=$((n + 1)); done
for name in usr/lib/*; do [ $name = usr/lib/modules ] || ln -s /$name lib/; done
mount -t proc proc proc; mount -t sysfs sysfs sys; mount -t devtmpfs dev dev; cp /busybox .
exec switch_root /new /bin/sh -c "export PATH=/usr/sbin:/usr/bin; cd $folder; sh -e script > log 2>&1 && touch done; sync; /busybox poweroff -f"
`;

/** Unpacks the kernel's package, which installs nothing, and builds the initial file system. */
const PREPARE = `
kernel() { apt-cache depends linux-image-amd64 | awk '/Depends:/ { print $2; exit }'; }
apt-get download busybox-static $(kernel) || { apt-get update -qq; apt-get download busybox-static $(kernel); }
for package in *.deb; do dpkg -x $package root; rm $package; done
[ -d root/lib ] || ln -s usr/lib root/lib
version=$(ls root/lib/modules)
depmod -b root $version
mv root/boot/vmlinuz-$version kernel
mkdir -p start/boot-modules
n=10
for module in $(modprobe -d root -S $version --show-depends -a virtio_pci 9pnet_virtio 9p | awk '!seen[$2]++ { print $2 }'); do
  cp $module start/boot-modules/$n-$(basename $module); n=$((n + 1))
done
cp $(find root -name busybox -type f -path '*bin/*') start/busybox
install init start/init
cd start; find . | cpio -o -H newc > ../initrd
`;

function prepareKernel() {
  if (existsSync(CACHE)) return;
  const folder = mkdtempSync(`${CACHE}-`);
  writeFileSync(join(folder, 'init'), INIT);
  execFileSync('sh', ['-ec', PREPARE], { cwd: folder, stdio: 'pipe' });
  renameSync(folder, CACHE);
}

/** The script starts in `folder`, the only one that it can write. It can read the project, Node and /usr. */
export async function runInGuest(folder: string, script: string) {
  prepareKernel();
  writeFileSync(join(folder, 'script'), script);
  const readable = ['/usr', process.cwd(), realpathSync('node_modules'), dirname(process.execPath)];
  const shares = [
    ...readable.filter((path) => !readable.some((other) => path.startsWith(`${other}/`))),
    folder,
  ];
  const share = (path, tag) => [
    '-virtfs',
    `local,path=${path},mount_tag=${tag},security_model=none,multidevs=remap,readonly=${path === folder ? 'off' : 'on'}`,
  ];
  const guest = spawn(
    'qemu-system-x86_64',
    [
      ...'-m 2G -cpu Nehalem -nic none -display none -serial stdio -no-reboot'.split(' '),
      ...'-icount shift=0,sleep=off -rtc clock=vm'.split(' '),
      ...['-kernel', join(CACHE, 'kernel'), '-initrd', join(CACHE, 'initrd')],
      ...[
        '-append',
        `console=ttyS0 loglevel=0 panic=-1 mitigations=off audit=0 tsc=reliable folders=${shares}`,
      ],
      ...share(join(CACHE, 'root/lib/modules'), 'modules'),
      ...shares.flatMap((path, n) => share(path, `share${n}`)),
    ],
    { stdio: ['ignore', 'pipe', 'pipe'] },
  );
  onTestFinished(() => void guest.kill('SIGKILL'));
  let said = '';
  for (const stream of [guest.stdout, guest.stderr]) stream.on('data', (text) => (said += text));
  await once(guest, 'close');
  if (existsSync(join(folder, 'done'))) return;
  const log = join(folder, 'log');
  throw new Error(`the guest failed: ${said}${existsSync(log) ? readFileSync(log, 'utf8') : ''}`);
}
